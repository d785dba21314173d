#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace splinecast {

/// A JSON value. Lists of numbers, and lists of such lists, are packed: a pole costs its doubles.
struct JsonNode {
  enum class Type { null, boolean, number, string, list, object };

  Type type = Type::null;
  /// The member's name, if the parent is an object.
  std::string key{};
  std::string text{};
  /// A number, a boolean as 0 or 1, or the numbers of a list and of its packed rows.
  std::vector<double> numbers{};
  /// Where each packed row ends in `numbers`.
  std::vector<std::size_t> row_ends{};
  /// An object's members, and a list's entries that are not packed.
  std::vector<JsonNode> children{};

  bool is_number_list() const { return type == Type::list && children.empty() && row_ends.empty(); }
  bool is_row_list() const;
  /// An object's member; null if it is absent or null.
  const JsonNode* find(std::string_view name) const;
};

/// Throws FileError, which names `path` and the line.
JsonNode parse_json_tree(std::string_view text, const std::string& path);

}  // namespace splinecast
