#include "model/json_tree.hpp"

#include <nlohmann/json.hpp>

#include <splinecast/error.hpp>

#include "io/limits.hpp"
#include "io/strings.hpp"

namespace splinecast {
namespace {

/// Receives the events of nlohmann's SAX parser.
class JsonTreeBuilder {
 public:
  JsonTreeBuilder(std::string_view text, const std::string& path) : text_(text), path_(path) {
    open_[0].type = Type::object;
  }

  JsonNode root() { return std::move(open_[0].children.at(0)); }

  bool null() { return add({}); }
  bool boolean(bool value) { return add({.type = Type::boolean, .numbers = {value ? 1.0 : 0.0}}); }
  bool number_integer(std::int64_t value) { return number(static_cast<double>(value)); }
  bool number_unsigned(std::uint64_t value) { return number(static_cast<double>(value)); }
  bool number_float(double value, const std::string&) { return number(value); }
  bool string(std::string& value) { return add({.type = Type::string, .text = value}); }
  bool binary(nlohmann::json::binary_t&) { return false; }
  bool start_object(std::size_t) { return start(Type::object); }
  bool start_array(std::size_t) { return start(Type::list); }
  bool end_object() { return add(std::move(open_[depth_--])); }

  bool key(std::string& name) {
    open_[depth_].text = name;
    return true;
  }

  bool end_array() {
    JsonNode& list = open_[depth_--];
    JsonNode& parent = open_[depth_];
    if (!list.is_number_list() || list.numbers.empty() || !parent.is_row_list()) {
      return add(std::move(list));
    }
    parent.numbers.insert(parent.numbers.end(), list.numbers.begin(), list.numbers.end());
    parent.row_ends.push_back(parent.numbers.size());
    return true;
  }

  bool parse_error(std::size_t position, const std::string&, const std::exception& error) {
    std::string_view cause = error.what();
    const std::size_t dash = cause.find(" - ");
    cause.remove_prefix(dash == std::string_view::npos ? cause.find(']') + 2 : dash + 3);
    cause = cause.substr(0, std::min<std::size_t>(cause.find("; last read"), 120));
    const char* place = text_.data() + std::min(text_.size(), position > 0 ? position - 1 : 0);
    throw FileError(path_, io::line_at(text_, place), "not valid JSON: " + std::string(cause));
  }

 private:
  using Type = JsonNode::Type;

  bool start(Type type) {
    if (++depth_ > io::kMaxNesting) {
      throw FileError(
          path_, "its brackets nest deeper than the limit of " + std::to_string(io::kMaxNesting));
    }
    JsonNode& node = open_[depth_];
    node.type = type;
    node.text.clear();
    node.numbers.clear();
    node.row_ends.clear();
    node.children.clear();
    return true;
  }

  bool number(double value) {
    if (open_[depth_].type != Type::list) return add({.type = Type::number, .numbers = {value}});
    open_[depth_].numbers.push_back(value);
    return true;
  }

  bool add(JsonNode node) {
    node.key = open_[depth_].text;
    open_[depth_].children.push_back(std::move(node));
    return true;
  }

  std::string_view text_;
  const std::string& path_;
  /// The containers that are not closed yet. An open object keeps its latest key in `text`.
  std::vector<JsonNode> open_ = std::vector<JsonNode>(io::kMaxNesting + 1);
  std::size_t depth_ = 0;
};

}  // namespace

bool JsonNode::is_row_list() const {
  return type == Type::list && children.empty() &&
         numbers.size() == (row_ends.empty() ? 0 : row_ends.back());
}

const JsonNode* JsonNode::find(std::string_view name) const {
  if (type != Type::object) return nullptr;
  for (const JsonNode& child : children) {
    if (child.key == name && child.type != Type::null) return &child;
  }
  return nullptr;
}

JsonNode parse_json_tree(std::string_view text, const std::string& path) {
  JsonTreeBuilder builder(text, path);
  nlohmann::json::sax_parse(text.begin(), text.end(), &builder,
                            nlohmann::json::input_format_t::json, /*strict=*/true,
                            /*ignore_comments=*/true);
  return builder.root();
}

}  // namespace splinecast
