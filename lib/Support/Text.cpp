//===- Text.cpp - Reads text files as people save them --------------------===//

#include "chem/Support/Text.h"

#include "llvm/Support/ConvertUTF.h"

using namespace llvm;
using namespace chem;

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

static void appendNormalized(StringRef text, std::string &result) {
  static constexpr std::pair<StringLiteral, StringLiteral> replacements[] = {
      {"\r\r\n", "\n"}, {"\r\n", "\n"},  {"\r", "\n"},    {"\x1a", ""},
      {"\uFEFF", ""},   {"\u200B", ""},  {"\u00A0", " "}, {"\u2009", " "},
      {"\u202F", " "},  {"\u2212", "-"}, {"\u2013", "-"}};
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
}

/// Moves what it can from `unconverted` to `pending`, which is not UTF-16.
bool TextDecoder::convert(bool isLast) {
  constexpr StringRef little = "\xff\xfe", big = "\xfe\xff";
  if (!mark && unconverted.size() < 2 && !isLast)
    return true;
  if (StringRef start = StringRef(unconverted).take_front(2); !mark) {
    // Without a mark, UTF-16 shows in the zero half of its first letter.
    bool hasZero = start.size() == 2 && start.count('\0') == 1;
    mark = start == little || (hasZero && start[0]) ? little
           : start == big || hasZero                ? big
                                                    : StringRef();
  }
  if (mark->empty()) {
    pending += std::exchange(unconverted, "");
    return true;
  }

  size_t size = isLast ? unconverted.size() : unconverted.size() / 2 * 2;
  // The first half of a surrogate pair waits for the second.
  if (!isLast && size > 0 &&
      (unconverted[size - (mark == little ? 1 : 2)] & 0xfc) == 0xd8)
    size -= 2;
  std::string marked = mark->str() + unconverted.substr(0, size), converted;
  unconverted.erase(0, size);
  if (!convertUTF16ToUTF8String(ArrayRef(marked.data(), marked.size()),
                                converted))
    return false;
  pending += converted;
  return true;
}

bool TextDecoder::decode(StringRef bytes, std::string &text) {
  size_t seen = pending.size();
  unconverted += bytes;
  if (!convert(/*isLast=*/bytes.empty()))
    return false;
  StringRef fresh = StringRef(pending).drop_front(seen);
  if (fresh.contains('\0'))
    return false;

  // A carriage return at the very end may yet be followed by its line feed.
  size_t end = fresh.rtrim('\r').find_last_of("\r\n");
  size_t whole = bytes.empty()            ? pending.size()
                 : end == StringRef::npos ? 0
                                          : seen + end + 1;
  size_t before = text.size();
  for (StringRef rest = StringRef(pending).take_front(whole); !rest.empty();) {
    StringRef line = rest.take_front(std::min(rest.find('\n'), whole) + 1);
    rest = rest.drop_front(line.size());
    const UTF8 *start = line.bytes_begin();
    if (isLegalUTF8String(&start, line.bytes_end()))
      appendNormalized(line, text);
    else
      appendNormalized(fromWindows1252(line), text);
  }
  pending.erase(0, whole);
  if (text.size() > before && text.back() != '\n')
    text += '\n';
  return true;
}

static Error cannotRead(StringRef path, const Twine &reason) {
  return createStringError("cannot read '" + path + "': " + reason);
}

void TextFile::Closer::operator()(FILE *file) const {
  if (file != stdin)
    fclose(file);
}

Expected<TextFile> TextFile::open(StringRef path) {
  TextFile result;
  result.path = path;
  result.file.reset(path == "-" ? stdin : fopen(result.path.c_str(), "rbe"));
  if (!result.file)
    return cannotRead(path, errnoAsErrorCode().message());
  return result;
}

Expected<std::optional<StringRef>> TextFile::readLine() {
  while (position == lines.size()) {
    if (!file)
      return std::nullopt;
    lines.clear();
    position = 0;
    std::array<char, 1 << 16> bytes;
    size_t count = fread(bytes.data(), 1, bytes.size(), file.get());
    if (ferror(file.get()))
      return cannotRead(path, errnoAsErrorCode().message());
    if (!decoder.decode({bytes.data(), count}, lines))
      return cannotRead(path, "it is not a text file");
    if (decoder.getPendingSize() > maxTextBytes)
      return cannotRead(path, "a line is longer than " +
                                  Twine(maxTextBytes >> 20) + " MiB");
    if (count == 0)
      file.reset();
  }
  StringRef line = StringRef(lines).drop_front(position).split('\n').first;
  position += line.size() + 1;
  return line;
}

Expected<std::unique_ptr<MemoryBuffer>> chem::readTextFile(StringRef path) {
  Expected<TextFile> file = TextFile::open(path);
  if (!file)
    return file.takeError();
  std::string text;
  for (std::optional<StringRef> line; text.size() <= maxTextBytes;) {
    if (Error error = file->readLine().moveInto(line))
      return error;
    if (!line)
      return MemoryBuffer::getMemBufferCopy(
          text.empty() ? "\n" : StringRef(text), path);
    text += *line;
    text += '\n';
  }
  return cannotRead(path,
                    "it is larger than " + Twine(maxTextBytes >> 20) + " MiB");
}

const char *chem::findDeepBracket(StringRef text) {
  unsigned depth = 0;
  bool isQuoted = false;
  for (size_t index = 0; index < text.size(); ++index) {
    char c = text[index];
    if (c == '"' || c == '\n')
      isQuoted = c == '"' && !isQuoted;
    else if (isQuoted)
      index += c == '\\';
    else if (text.substr(index).starts_with("->"))
      ++index;
    else if (text.substr(index).starts_with("//"))
      index = std::min(text.find('\n', index), text.size());
    else if (StringRef("([{<").contains(c) && ++depth > maxBracketDepth)
      return text.data() + index;
    else if (StringRef(")]}>").contains(c) && depth > 0)
      --depth;
  }
  return nullptr;
}
