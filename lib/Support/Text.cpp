//===- Text.cpp - Reads text files as people save them --------------------===//

#include "chem/Support/Text.h"

#include "llvm/Support/ConvertUTF.h"

using namespace llvm;

/// Windows-1252 is Latin-1 but for 0x80 to 0x9f. Of those only the dash can
/// stand outside a comment, so the others need not be told apart.
static std::string fromWindows1252(StringRef bytes) {
  std::string text;
  for (unsigned char byte : bytes) {
    if (byte < 0x80 || byte == 0x96)
      text += byte == 0x96 ? '-' : char(byte);
    else if (byte < 0xa0)
      text += "\uFFFD";
    else
      text += {char(0xc0 | byte >> 6), char(0x80 | (byte & 0x3f))};
  }
  return text;
}

static std::optional<std::string> decode(StringRef bytes) {
  // Without a byte-order mark, UTF-16 shows in the zero half of its first
  // letter.
  std::string marked;
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    bytes = marked = (bytes[0] ? "\xff\xfe" : "\xfe\xff") + bytes.str();
  ArrayRef<char> array(bytes.begin(), bytes.end());
  if (hasUTF16ByteOrderMark(array)) {
    std::string text;
    return convertUTF16ToUTF8String(array, text) ? std::optional(text)
                                                 : std::nullopt;
  }
  const UTF8 *start = bytes.bytes_begin();
  return isLegalUTF8String(&start, bytes.bytes_end()) ? bytes.str()
                                                      : fromWindows1252(bytes);
}

static std::string normalize(StringRef text) {
  static constexpr std::pair<StringLiteral, StringLiteral> replacements[] = {
      {"\r\r\n", "\n"}, {"\r\n", "\n"},  {"\r", "\n"},    {"\x1a", ""},
      {"\uFEFF", ""},   {"\u200B", ""},  {"\u00A0", " "}, {"\u2009", " "},
      {"\u202F", " "},  {"\u2212", "-"}, {"\u2013", "-"}};
  std::string result;
  result.reserve(text.size() + 1);
  while (!text.empty()) {
    StringRef plain = text.take_while(
        [](char c) { return c == '\n' || (c >= ' ' && c <= '~'); });
    result += plain;
    text = text.drop_front(plain.size());
    if (text.empty())
      break;
    const auto *match = find_if(
        replacements, [&](auto pair) { return text.starts_with(pair.first); });
    bool isReplaced = match != std::end(replacements);
    result += isReplaced ? StringRef(match->second) : text.take_front();
    text = text.drop_front(isReplaced ? match->first.size() : 1);
  }
  if (!StringRef(result).ends_with("\n"))
    result += '\n';
  return result;
}

Expected<std::unique_ptr<MemoryBuffer>> chem::readTextFile(StringRef path) {
  auto refuse = [&](const Twine &reason) {
    return createStringError("cannot read '" + path + "': " + reason);
  };
  auto file = MemoryBuffer::getFileOrSTDIN(path);
  if (!file)
    return refuse(file.getError().message());
  std::optional<std::string> text = decode((*file)->getBuffer());
  if (!text || StringRef(*text).contains('\0'))
    return refuse("it is not a text file");
  return MemoryBuffer::getMemBufferCopy(normalize(*text), path);
}
