//===- TextTest.cpp - Decoding a file that arrives in pieces --------------===//

#include "chem/Support/Text.h"

#include <gtest/gtest.h>

using namespace chem;
using namespace std::string_literals;

static std::optional<std::string> decode(llvm::StringRef bytes, size_t piece) {
  TextDecoder decoder;
  std::string text;
  for (size_t start = 0; start < bytes.size(); start += piece)
    if (!decoder.decode(bytes.substr(start, piece), text))
      return std::nullopt;
  return decoder.decode("", text) ? std::optional(text) : std::nullopt;
}

TEST(Text, NoCutChangesTheResult) {
  const std::pair<std::string, std::optional<std::string>> cases[] = {
      {"a\r\nb\r\r\nc\rd\r\re", "a\nb\nc\nd\n\ne\n"},
      {"\uFEFFa\u00A0\u22121\r", "a -1\n"},
      // A line from another program in a file that is otherwise UTF-8.
      {"\u00B5\n\xb5 \x96\n", "\u00B5\n\u00B5 -\n"},
      {"\xff\xfe"
       "a\0\r\0\n\0\x3d\xd8\x00\xde"s,
       "a\n\U0001F600\n"},
      {"\0a\0\n\xd8\x3d\xde\x00\x22\x12"s, "a\n\U0001F600-\n"},
      {"a", "a\n"},
      {"ab\0c"s, std::nullopt},
      {"a\0b"s, std::nullopt}};
  for (auto &[bytes, wanted] : cases)
    for (size_t piece = 1; piece <= bytes.size(); ++piece)
      EXPECT_EQ(decode(bytes, piece), wanted) << bytes << " by " << piece;
}
