#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/cells.hpp"

namespace splinecast::text {

/// The length in millimetres of a unit as files spell it: "µm", "[mm]", "Å", "US survey foot".
std::optional<double> length_unit(std::string_view text);

/// What a column's name says about it.
struct ColumnName {
  /// `flag` marks valid points; `extra` is known not to be a coordinate.
  enum class Role { x, y, z, flag, extra, unknown };

  std::string text{};
  /// In lower case, without its unit.
  std::string bare{};
  Role role = Role::unknown;
  /// Whether the name is the axis's own letter, which outranks a word such as "height".
  bool letter = false;
  bool geographic = false;
  std::optional<double> millimetres{};
};

/// The names in a line, which may be a comment.
std::vector<ColumnName> column_names(std::string_view line, const Dialect& dialect);

/// Whether a line names at least two of x, y and z.
bool names_coordinates(std::string_view line, const Dialect& dialect);

/// Whether a variable's name stands for heights or depths.
bool names_height(std::string_view name);

/// The numbers in labels that differ in nothing else, as "WL 0.5" and "WL 1" do.
struct Series {
  std::vector<double> numbers{};
  /// Of a unit after the numbers.
  std::optional<double> millimetres{};
};
std::optional<Series> series_of(const std::vector<std::string>& labels, const Dialect& dialect);

/// Whether a line is a marker such as "[Data]" or "end of header".
bool announces_data(std::string_view line);

/// A heading's "key: value" or "key = value", with the key in lower case and its words joined.
struct Setting {
  std::string key;
  std::string_view value;
};
std::optional<Setting> setting_of(std::string_view line);

}  // namespace splinecast::text
