#include "text/names.hpp"

#include <algorithm>
#include <array>
#include <span>

#include <splinecast/units.hpp>

#include "io/strings.hpp"

namespace splinecast::text {
namespace {

using Role = ColumnName::Role;

constexpr std::string_view kPunctuation = "()[]{}<>\"'_-/:.,;=*";

std::string joined_words(std::string_view text) {
  std::string result;
  for (const std::string_view word : io::words_of(text, kPunctuation)) result += word;
  return lower_case(result);
}

/// Splits "PosX" and "xCoord" as if they had a space.
std::string with_humps_apart(std::string_view text) {
  std::string result;
  const auto small = [](char c) { return c >= 'a' && c <= 'z'; };
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (i > 0 && small(text[i - 1]) && io::is_letter(text[i]) && !small(text[i])) result += ' ';
    result += text[i];
  }
  return lower_case(result);
}

bool is_filler(std::string_view word) {
  return io::is_one_of(
      word,
      {"pos", "position", "coord",  "coords",  "coordinate", "koordinate", "axis",     "value",
       "val", "wert",     "point",  "points",  "data",       "raw",        "measured", "actual",
       "utm", "deg",      "degree", "degrees", "dd",         "decimal",    "°"});
}

void assign_role(ColumnName& name, const std::string& word) {
  name.letter = io::is_one_of(word, {"x", "y", "z"});
  name.geographic = io::is_one_of(word, {"lon", "long", "lng", "longitude", "lat", "latitude"});
  if (io::is_one_of(word, {"x", "xc", "xpos", "xcoord", "e", "east", "easting", "rechtswert", "lon",
                           "long", "lng", "longitude", "lateral"})) {
    name.role = Role::x;
  } else if (io::is_one_of(word, {"y", "yc", "ypos", "ycoord", "n", "north", "northing", "hochwert",
                                  "lat", "latitude"})) {
    name.role = Role::y;
  } else if (io::is_one_of(word, {"z", "zpos", "zcoord", "h", "height", "elevation", "elev", "alt",
                                  "altitude", "level", "höhe", "hoehe"})) {
    name.role = Role::z;
  } else if (io::is_one_of(word, {"valid", "isvalid", "validity"})) {
    name.role = Role::flag;
  } else if (io::is_one_of(word, {"",          "index",     "idx",
                                  "id",        "fid",       "no",
                                  "nr",        "num",       "number",
                                  "pt",        "#",         "unnamed0",
                                  "row",       "col",       "column",
                                  "i",         "j",         "time",
                                  "timestamp", "intensity", "quality",
                                  "r",         "g",         "b",
                                  "red",       "green",     "blue",
                                  "rgb",       "nx",        "ny",
                                  "nz",        "class",     "classification",
                                  "code",      "flag"})) {
    name.role = Role::extra;
  }
}

ColumnName read_name(std::string_view text) {
  ColumnName name{.text = to_utf8(text)};
  const std::string spaced = with_humps_apart(io::narrowed(text));
  std::vector<std::string_view> words = io::words_of(spaced, kPunctuation);
  // A unit comes last, and "in" before it is not the inch.
  if (!words.empty()) name.millimetres = length_unit(words.back());
  if (name.millimetres) {
    words.pop_back();
    if (!words.empty() && words.back() == "in") words.pop_back();
  }
  std::string core;
  for (const std::string_view word : words) {
    name.bare += to_utf8(word);
    if (!is_filler(word)) core += to_utf8(word);
  }
  // "Value" and "Raw Micrometer" say nothing of their role, but a blank or "Point" heads an index.
  if (!core.empty() || name.text.empty() || name.bare == "point") assign_role(name, core);
  return name;
}

}  // namespace

std::optional<double> length_unit(std::string_view text) {
  std::string word = joined_words(text);
  // The micro sign in Windows, DOS, Japanese, Chinese and Korean code pages, and after a double
  // encoding.
  for (const std::string_view micro :
       {"\xB5", "\xE6", "\x83\xCA", "\xA6\xCC", "\xA5\xEC", "\u00C2\u00B5", "\u00B5", "\u03BC"}) {
    if (word.starts_with(micro)) word.erase(1, micro.size() - 1)[0] = 'u';
  }
  if (const std::optional<Unit> unit = parse_unit(word)) return millimetres(*unit);
  if (io::is_one_of(word, {"ussurveyfoot", "ussurveyfeet", "ftus", "usft", "footus"})) {
    return 1200000.0 / 3937;
  }
  if (io::is_one_of(word, {"km", "kilometre", "kilometer", "kilometres", "kilometers"})) return 1e6;
  if (io::is_one_of(word, {"\u00C5", "\u212B", "\xC5", "angstrom", "angstroms"})) return 1e-7;
  if (io::is_one_of(word, {"mil", "mils", "thou"})) return 0.0254;
  if (io::is_one_of(word, {"uin", "microinch", "microinches"})) return 25.4e-6;
  if (word == "dm") return 100;
  if (word == "pm") return 1e-9;
  return std::nullopt;
}

std::vector<ColumnName> column_names(std::string_view line, const Dialect& dialect) {
  line = comment_of(line).value_or(line);
  std::vector<Cell> cells;
  split_line(line, dialect, cells);
  // Names are often typed with another separator than the rows were written with.
  bool spaced = dialect.separator == ' ';
  for (const char other : {'\t', ';', ',', ' '}) {
    if (!spaced && cells.size() > 1) break;
    if (line.find(other) == std::string_view::npos) continue;
    split_line(line, {other, dialect.decimal}, cells);
    spaced = other == ' ';
  }
  std::vector<std::string> texts;
  for (const Cell& cell : cells) {
    const bool continues = cell.text.starts_with('(') || cell.text.starts_with('[') ||
                           cell.text.starts_with('/') || length_unit(cell.text);
    if (spaced && continues && !texts.empty() && !read_name(texts.back()).bare.empty()) {
      texts.back().append(" ").append(cell.text);
    } else {
      texts.emplace_back(cell.text);
    }
  }
  std::vector<ColumnName> names(texts.size());
  std::ranges::transform(texts, names.begin(), read_name);
  // In a spreadsheet's A, B, C and so on, B is not blue and E is not east.
  const std::span letters = std::span(names).subspan(!texts.empty() && texts[0].empty() ? 1 : 0);
  char next = 'a';
  if (letters.size() > 1 && std::ranges::all_of(letters, [&](const ColumnName& name) {
        return lower_case(name.text) == std::string(1, next++);
      })) {
    for (ColumnName& name : letters) name = {.text = name.text, .bare = lower_case(name.text)};
  }
  return names;
}

bool names_coordinates(std::string_view line, const Dialect& dialect) {
  const std::vector<ColumnName> names = column_names(line, dialect);
  return std::ranges::count_if(std::array{Role::x, Role::y, Role::z}, [&](Role role) {
           return std::ranges::find(names, role, &ColumnName::role) != names.end();
         }) >= 2;
}

bool names_height(std::string_view name) {
  const ColumnName read = read_name(name);
  return read.role == Role::z || io::is_one_of(read.bare, {"dem", "dtm", "dsm", "topo",
                                                           "topography", "bathymetry", "depth"});
}

std::optional<Series> series_of(const std::vector<std::string>& labels, const Dialect& dialect) {
  Series series;
  std::string_view before, after;
  for (const std::string_view label : labels) {
    std::size_t first = label.find_first_of("0123456789");
    if (first == std::string_view::npos) return std::nullopt;
    const std::size_t end = std::min(label.find_first_not_of("0123456789.,", first), label.size());
    // A point or a dash that follows a letter belongs to the word: "St.1", "WL-2".
    for (const char mark : {dialect.decimal, '-'}) {
      if (first > 0 && label[first - 1] == mark && (first == 1 || !io::is_letter(label[first - 2])))
        --first;
    }
    const Cell number = read_lone_cell(label.substr(first, end - first));
    if (series.numbers.empty()) {
      before = label.substr(0, first);
      after = label.substr(end);
    }
    if (!number.is_number() || label.substr(0, first) != before || label.substr(end) != after)
      return std::nullopt;
    series.numbers.push_back(number.value);
  }
  series.millimetres = length_unit(after);
  return series.numbers.size() < 2 ? std::nullopt : std::optional(series);
}

bool announces_data(std::string_view line) {
  return io::is_one_of(joined_words(line),
                       {"data", "scandata", "begindata", "datastart", "startofdata", "endheader",
                        "endofheader", "eoh", "points"});
}

std::optional<Setting> setting_of(std::string_view line) {
  line = io::trim(comment_of(line).value_or(line));
  std::size_t split = line.find_first_of(":=");
  if (split == std::string_view::npos) split = line.find_first_of(",;\t");
  if (split == std::string_view::npos) split = line.find_last_of(' ');
  if (split == std::string_view::npos) return std::nullopt;
  std::string_view value = line.substr(split + 1);
  constexpr std::string_view kPadding = " \t,;\"";
  value.remove_prefix(std::min(value.find_first_not_of(kPadding), value.size()));
  return Setting{joined_words(line.substr(0, split)),
                 value.substr(0, value.find_last_not_of(kPadding) + 1)};
}

}  // namespace splinecast::text
