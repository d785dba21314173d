#include "text/cells.hpp"

#include <fast_float/fast_float.h>

#include <cmath>
#include <limits>
#include <string>

#include <splinecast/units.hpp>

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

std::size_t leading_minus(std::string_view text) {
  return prefix_among(text, {"-", "\u2212", "\u2013", "\x96"});
}

/// Reads typographic minus signs, Fortran's D exponent, and marks between groups of three digits.
bool is_dressed_number(std::string_view text, const Dialect& dialect, double& value) {
  const char other_mark = dialect.decimal == '.' ? ',' : '.';
  // Spaces between digits would make "1,5 200,25" three numbers with commas between them.
  const bool spaces_group = dialect.separator != ',' || dialect.decimal == ',';
  std::string plain;
  std::size_t run = 0, groups = 0;
  bool in_whole_part = true, doubtful = false, by_other_mark = false;
  while (!text.empty()) {
    const char c = text[0];
    std::size_t mark = c == other_mark ? 1 : prefix_among(text, {"'", "\u2019"});
    if (mark == 0 && spaces_group) mark = leading_space(text);
    const std::size_t minus = leading_minus(text);
    if (mark > 0) {
      if (!in_whole_part || run == 0 || run > 3 || (groups > 0 && run != 3)) return false;
      if (groups == 0 && plain[plain.size() - run] == '0') return false;
      // In "1 099,918" the comma is decimal.
      if (groups > 0 && (c == other_mark) != by_other_mark) return false;
      by_other_mark = c == other_mark;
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

/// Reads a sign that follows the digits, and brackets that stand for one.
bool has_sign_elsewhere(std::string_view text, const Dialect& dialect, double& value) {
  const bool plus = text.ends_with('+');
  std::size_t sign = plus ? 1 : 0;
  for (const std::size_t length : {1, 3}) {
    if (text.size() > length && leading_minus(text.substr(text.size() - length)) == length)
      sign = length;
  }
  if (dialect.bracketed_negatives && text.starts_with('(') && text.ends_with(')')) {
    text.remove_prefix(sign = 1);
  }
  text.remove_suffix(sign);
  if (sign == 0 || text.empty() || !(io::is_digit(text[0]) || text[0] == dialect.decimal) ||
      !is_dressed_number(text, dialect, value)) {
    return false;
  }
  if (!plus) value = -value;
  return true;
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
std::string_view unwrapped(std::string_view line, const Dialect& dialect) {
  constexpr std::string_view kOpening = "([{\"", kClosing = ")]}\"";
  std::string_view inner = io::trim(line);
  if (inner.ends_with(',') && !inner.starts_with('"')) inner.remove_suffix(1);
  const std::size_t pair = inner.empty() ? std::string_view::npos : kOpening.find(inner[0]);
  if (pair == std::string_view::npos || inner.find(kClosing[pair], 1) != inner.size() - 1) {
    return line;
  }
  inner = inner.substr(1, inner.size() - 2);
  // The brackets of one number may be its sign.
  const bool one_number = kOpening[pair] == '(' && read_cell(inner, dialect).is_number() &&
                          inner.find(dialect.separator) == std::string_view::npos;
  return one_number ? line : inner;
}

}  // namespace

bool Cell::is_count() const { return value >= 1 && value < 1e18 && value == std::floor(value); }

bool Cell::resembles_number() const {
  const auto digits = std::ranges::count_if(text, io::is_digit);
  const auto letters = std::ranges::count_if(text, io::is_letter);
  return digits > 0 && digits >= letters && letters <= 3;
}

bool Cell::is_garbled_number() const {
  constexpr std::string_view kDigits = "0123456789";
  const std::size_t first = text.find_first_of(kDigits), last = text.find_last_of(kDigits);
  if (!is_text() || first == std::string_view::npos ||
      std::ranges::any_of(text.substr(0, first), io::is_letter) || text.starts_with('#')) {
    return false;
  }
  const std::string_view core = text.substr(first, last + 1 - first),
                         suffix = text.substr(last + 1);
  if (io::contains(core, "\xB0")) return true;  // Degrees and minutes.
  // "12a" and "(12)" name points.
  if (core.find_first_not_of(kDigits) == std::string_view::npos)
    return parse_unit(trim_any_space(suffix)).has_value();
  return read_cell(core, {';', '.', true}).is_number() ||
         read_cell(core, {';', ',', true}).is_number();
}

bool Cell::is_date() const {
  const std::vector<std::string_view> groups = io::words_of(text, "/-.");
  return is_text() && groups.size() == 3 &&
         (groups[0].size() == 4 || groups[2].size() == 4 || std::ranges::count(text, '/') == 2) &&
         groups[1].size() <= 2 && text.find_first_not_of("0123456789/-.") == std::string_view::npos;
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
  if (const std::string narrow = io::narrowed(text);
      is_dressed_number(narrow, dialect, value) || has_sign_elsewhere(narrow, dialect, value)) {
    return {text, Cell::Type::number, value};
  }
  return {text, is_word_for_missing(text) ? Cell::Type::missing : Cell::Type::text, kNone};
}

Cell read_lone_cell(std::string_view text) {
  return read_cell(text, {';', io::contains(text, ",") ? ',' : '.'});
}

char decimal_mark_of(std::string_view text) {
  return io::contains(text, ",") && !io::contains(text, ".") ? ',' : '.';
}

bool is_blank(const std::vector<Cell>& row) {
  return std::ranges::all_of(row, [](const Cell& cell) { return cell.type == Cell::Type::empty; });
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
  line = unwrapped(line, dialect);
  if (dialect.separator == ' ') {
    // A spreadsheet that holds each line in one cell adds separators for its empty columns.
    line = trim_any_space(line);
    line = line.substr(0, line.find_last_not_of(",;") + 1);
  }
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
