#include "text/cells.hpp"

#include <fast_float/fast_float.h>

#include <cmath>
#include <limits>
#include <string>

#include "io/strings.hpp"

namespace splinecast::text {
namespace {

/// Returns the end of the finite number that starts at `first`, or null.
inline const char* scan_number(const char* first, const char* last, char decimal, double& value) {
  if (last - first > 1 && first[0] == '+' && first[1] != '-') ++first;
  const auto result = fast_float::from_chars_advanced(
      first, last, value, fast_float::parse_options(fast_float::chars_format::general, decimal));
  // "1," is a number and a separator, not a number with a decimal comma.
  const bool read = result.ec == std::errc() && std::isfinite(value) && result.ptr[-1] != ',';
  return read ? result.ptr : nullptr;
}

bool is_whole_number_text(std::string_view text, char decimal, double& value) {
  const char* last = text.data() + text.size();
  return !text.empty() && scan_number(text.data(), last, decimal, value) == last;
}

/// The length of the first of `choices` that `text` starts with, or 0.
std::size_t prefix_among(std::string_view text, std::initializer_list<std::string_view> choices) {
  for (const std::string_view choice : choices) {
    if (text.starts_with(choice)) return choice.size();
  }
  return 0;
}

/// White space also comes as no-break, thin, ideographic and zero-width spaces.
std::size_t leading_space(std::string_view text) {
  if (text.empty()) return 0;
  if (static_cast<unsigned char>(text[0]) < 0x80) return io::is_space(text[0]) ? 1 : 0;
  return prefix_among(text, {"\u00A0", "\u2009", "\u202F", "\u3000", "\u200B", "\uFEFF", "\xA0"});
}

std::string_view trim_any_space(std::string_view text) {
  while (const std::size_t length = leading_space(text)) text.remove_prefix(length);
  for (std::size_t length = 3; length > 0;) {
    if (length <= text.size() && leading_space(text.substr(text.size() - length)) == length) {
      text.remove_suffix(length);
      length = 3;
    } else {
      --length;
    }
  }
  return text;
}

/// Reads typographic minus signs, Fortran's D exponent, and marks between groups of three digits.
bool is_dressed_number(std::string_view text, const Dialect& dialect, double& value) {
  const char other_mark = dialect.decimal == '.' ? ',' : '.';
  // Spaces between digits would make "1,5 200,25" three numbers with commas between them.
  const bool spaces_group = dialect.separator != ',' || dialect.decimal == ',';
  std::string plain;
  std::size_t run = 0, groups = 0;
  bool in_whole_part = true, doubtful = false;
  while (!text.empty()) {
    const char c = text[0];
    std::size_t mark = c == other_mark ? 1 : prefix_among(text, {"'", "\u2019"});
    if (mark == 0 && spaces_group) mark = leading_space(text);
    const std::size_t minus = prefix_among(text, {"\u2212", "\u2013", "\x96"});
    if (mark > 0) {
      if (!in_whole_part || run == 0 || run > 3 || (groups > 0 && run != 3)) return false;
      if (groups == 0 && plain[plain.size() - run] == '0') return false;
      doubtful = ++groups == 1 && c == other_mark;
      run = 0;
    } else if (io::is_digit(c)) {
      run += in_whole_part ? 1 : 0;
      plain += c;
    } else {
      if (run > 0 || c == dialect.decimal) in_whole_part = false;
      doubtful = false;
      plain += minus > 0 ? '-' : (c == 'D' || c == 'd' ? 'e' : c);
    }
    text.remove_prefix(std::max({mark, minus, std::size_t{1}}));
  }
  if ((groups > 0 && run != 3) || (doubtful && !dialect.grouped)) return false;
  return is_whole_number_text(plain, dialect.decimal, value);
}

bool is_word_for_missing(std::string_view text) {
  if (text.find_first_not_of("-.*?") == std::string_view::npos) return true;
  if (text[0] == '-' || text[0] == '+') text.remove_prefix(1);
  const std::string word = lower_case(text);
  return io::is_one_of(
             word, {"nan",    "nan(ind)", "inf",  "infinity", "na",      "n/a",     "n.a.",
                    "<na>",   "null",     "none", "nodata",   "no data", "bad",     "missing",
                    "\u2013", "\u2014",   "#n/a", "#nv",      "#num!",   "#div/0!", "#value!"}) ||
         prefix_among(word, {"1.#ind", "1.#qnan", "1.#inf"}) > 0;
}

/// The length of the cell that `line` starts with. A separator inside quotes does not end it.
std::size_t cell_length(std::string_view line, char separator) {
  std::size_t end = std::min(line.find_first_not_of(' '), line.size());
  while (end < line.size() && line[end] == '"') {
    const std::size_t closing = line.find('"', end + 1);
    if (closing == std::string_view::npos) break;
    end = closing + 1;
  }
  if (separator != ' ') return std::min(line.find(separator, end), line.size());
  while (end < line.size() && leading_space(line.substr(end)) == 0) ++end;
  return end;
}

/// Takes off the brackets of "(1, 2, 3)," and the quotes of a line saved as one spreadsheet cell.
std::string_view unwrapped(std::string_view line) {
  constexpr std::string_view kOpening = "([{\"", kClosing = ")]}\"";
  std::string_view inner = io::trim(line);
  if (inner.ends_with(',') && !inner.starts_with('"')) inner.remove_suffix(1);
  const std::size_t pair = inner.empty() ? std::string_view::npos : kOpening.find(inner[0]);
  if (pair == std::string_view::npos || inner.find(kClosing[pair], 1) != inner.size() - 1) {
    return line;
  }
  return inner.substr(1, inner.size() - 2);
}

}  // namespace

bool Cell::is_count() const { return value >= 1 && value < 1e18 && value == std::floor(value); }

bool Cell::resembles_number() const {
  const auto digits = std::ranges::count_if(text, io::is_digit);
  const auto letters = std::ranges::count_if(text, io::is_letter);
  return digits > 0 && digits >= letters && letters <= 3;
}

Cell read_cell(std::string_view text, const Dialect& dialect) {
  text = trim_any_space(text);
  if (text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0]) {
    text = trim_any_space(text.substr(1, text.size() - 2));
  }
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  constexpr std::size_t kLongestDressed = 64;
  if (text.empty()) return {text, Cell::Type::empty, kNone};
  double value = 0;
  if (is_whole_number_text(text, dialect.decimal, value)) return {text, Cell::Type::number, value};
  if (text.size() > kLongestDressed) return {text, Cell::Type::text, kNone};
  if (is_dressed_number(io::narrowed(text), dialect, value))
    return {text, Cell::Type::number, value};
  return {text, is_word_for_missing(text) ? Cell::Type::missing : Cell::Type::text, kNone};
}

std::optional<std::string_view> comment_of(std::string_view line) {
  line = trim_any_space(line);
  if (prefix_among(line, {"#", "//", "%", "!"}) == 0 ||
      is_word_for_missing(line.substr(0, line.find_first_of(",;| \t")))) {
    return std::nullopt;
  }
  return line.substr(std::min(line.find_first_not_of("#/%! "), line.size()));
}

void split_line(std::string_view line, const Dialect& dialect, std::vector<Cell>& cells) {
  cells.clear();
  if (trim_any_space(line).empty() || comment_of(line)) return;
  if (line.find_first_not_of("-=_+|:,; \t") == std::string_view::npos &&
      (io::contains(line, "--") || io::contains(line, "==") || io::contains(line, "__"))) {
    return;
  }
  line = unwrapped(line);
  while (true) {
    if (dialect.separator == ' ') {
      line = trim_any_space(line);
      if (line.empty() || (!cells.empty() && line.starts_with("# "))) return;
    }
    const std::size_t length = cell_length(line, dialect.separator);
    Cell cell = read_cell(line.substr(0, length), dialect);
    if (const std::size_t remark = cell.text.find(" #"); remark != std::string_view::npos) {
      if (const Cell before = read_cell(cell.text.substr(0, remark), dialect); before.is_number()) {
        cells.push_back(before);
        return;
      }
    }
    cells.push_back(cell);
    if (length == line.size()) return;
    line.remove_prefix(dialect.separator == ' ' ? length : length + 1);
  }
}

const char* read_plain_line(const char* first, const char* last, const Dialect& dialect,
                            double* values, std::size_t count) {
  const char separator = dialect.separator;
  if (separator == dialect.decimal) return nullptr;
  const char blank = separator == '\t' ? ' ' : '\t';
  const auto skip_blanks = [&] {
    while (first != last && (*first == ' ' || *first == blank)) ++first;
  };
  skip_blanks();
  for (std::size_t k = 0; k < count; ++k) {
    const char* end = scan_number(first, last, dialect.decimal, values[k]);
    if (end == nullptr) return nullptr;
    first = end;
    skip_blanks();
    if (k + 1 == count) break;
    if (separator == ' ' ? first == end : (first == last || *first++ != separator)) return nullptr;
    skip_blanks();
  }
  return first == last || io::is_line_end(*first) ? first : nullptr;
}

}  // namespace splinecast::text
