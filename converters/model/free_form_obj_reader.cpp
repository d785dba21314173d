#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>

#include <splinecast/error.hpp>
#include <splinecast/spline/refine.hpp>
#include <splinecast/spline/trim.hpp>

#include "io/strings.hpp"
#include "model/free_form_obj.hpp"

namespace splinecast {
namespace {

using ObjWords = std::span<const std::string_view>;

template <class Number>
Number obj_number(std::string_view word) {
  const std::string_view digits = word.substr(word.starts_with('+') ? 1 : 0);
  Number value{};
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc() || end != digits.data() + digits.size() || !std::isfinite(value)) {
    throw DataError(io::quote(word) + " is not a " +
                    (std::is_integral_v<Number> ? "whole" : "finite") + " number");
  }
  return value;
}

/// References count from 1, or backwards from the latest; "7/2/3" is vertex 7.
template <class T>
const T& obj_reference(const std::vector<T>& list, std::string_view word, const std::string& what) {
  const auto index = obj_number<std::ptrdiff_t>(word.substr(0, word.find('/')));
  if (index == 0 || index > std::ssize(list) || index < -std::ssize(list)) {
    throw DataError(what + " " + io::quote(word) + " is not among the " +
                    std::to_string(list.size()) + " given so far");
  }
  return list[index > 0 ? index - 1 : std::ssize(list) + index];
}

/// The part of an axis's domain between two parameters. Blender states ranges that reach past it.
Spline obj_range(Spline spline, std::size_t axis, double from, double to) {
  const Axis& whole = spline.axes[axis];
  const double slack = 1e-12 * (whole.end() - whole.start());
  double low = std::min(from, to), high = std::max(from, to);
  if (low < whole.start() + slack) low = whole.start();
  if (high > whole.end() - slack) high = whole.end();
  if (!(low < high))
    throw DataError("the parameter range lies outside the knots' domain, or is empty");
  if (low > whole.start() || high < whole.end()) spline = segment(spline, axis, low, high);
  return from > to ? reverse(spline, axis) : spline;
}

/// OBJ has no periodic flag: an unclamped axis is periodic if it is valid as such.
void mark_periodic_axes(Spline& spline) {
  for (Axis& axis : spline.axes) {
    if (axis.knots.front() == axis.start()) continue;
    try {
      axis.periodic = true;
      validate(spline);
    } catch (const DataError&) {
      axis.periodic = false;
    }
  }
}

/// Takes the statements one by one. Throws DataError; the caller adds the place.
class FreeFormReader {
 public:
  /// Loops and faces copy the curves and poles that they refer to; this many in all.
  explicit FreeFormReader(std::size_t most_copies) : copies_left_(most_copies) {}

  void take(std::string_view statement) {
    const std::vector<std::string_view> all =
        io::words_of(statement.substr(0, statement.find('#')));
    if (all.empty()) return;
    const std::string_view key = all[0];
    const ObjWords words = ObjWords(all).subspan(1);
    if (key == "v" || key == "vp") {
      vertex(words, key == "vp");
    } else if (key == "o" || (key == "g" && !has_objects_)) {
      has_objects_ = key == "o";
      name_ = to_utf8(io::trim(io::trim(statement).substr(1)));
    } else if (key == "cstype") {
      curve_type(words);
    } else if (key == "deg") {
      degrees_.clear();
      for (const std::string_view word : words) degrees_.push_back(obj_number<int>(word));
    } else if (io::is_one_of(key, {"curv", "curv2", "surf"})) {
      begin(key, words);
    } else if (io::is_one_of(key, {"parm", "trim", "hole", "end"})) {
      body(key, words);
    } else if (io::is_one_of(key, {"f", "l", "p"})) {
      ++polygons_;
    }
  }

  std::vector<Item> finish(std::vector<std::string>& warnings) {
    if (element_) throw DataError("the last element has no \"end\": the file may be cut short");
    if (items_.empty()) throw DataError("there is no free-form curve or surface");
    if (polygons_ > 0) {
      warnings.push_back("left out " + std::to_string(polygons_) +
                         " faces, lines or points that are not free-form");
    }
    return std::move(items_);
  }

 private:
  struct Vertex {
    Point point;
    double weight = 1;
  };
  struct Element {
    std::size_t dimension = 1;
    bool in_parameter_plane = false;
    std::vector<double> range{};
    std::vector<Vertex> vertices{};
    std::array<std::vector<double>, 2> parameters{};
    /// An outer loop with its holes. An empty outer loop is the whole domain.
    std::vector<std::vector<Loop>> faces{};
  };

  void vertex(ObjWords words, bool in_parameter_plane) {
    const std::size_t coordinates = in_parameter_plane ? 2 : 3;
    if (words.size() < (in_parameter_plane ? 1 : 3))
      throw DataError("the vertex has too few coordinates");
    Vertex read;
    for (std::size_t c = 0; c < std::min(coordinates, words.size()); ++c)
      read.point[c] = obj_number<double>(words[c]);
    // Three more numbers are a colour.
    if (words.size() == coordinates + 1) read.weight = obj_number<double>(words.back());
    (in_parameter_plane ? plane_vertices_ : vertices_).push_back(read);
  }

  void curve_type(ObjWords words) {
    rational_ = !words.empty() && words[0] == "rat";
    type_ = words.empty() ? "" : words.back();
    if (type_ != "bspline" && type_ != "bezier") {
      throw DataError("the type " + io::quote(type_) + " is not supported; bspline and bezier are");
    }
  }

  void begin(std::string_view key, ObjWords words) {
    if (element_) throw DataError("the element before this one has no \"end\"");
    Element element{key == "surf" ? 2U : 1U, key == "curv2"};
    if (type_.empty()) throw DataError("no \"cstype\" comes before this element");
    if (degrees_.size() < element.dimension)
      throw DataError("no \"deg\" gives this element's degree");
    const std::size_t limits = element.in_parameter_plane ? 0 : 2 * element.dimension;
    if (words.size() < limits + 2)
      throw DataError("the element needs its range and at least two vertices");
    for (const std::string_view word : words.first(limits))
      element.range.push_back(obj_number<double>(word));
    for (const std::string_view word : words.subspan(limits)) {
      element.vertices.push_back(
          obj_reference(element.in_parameter_plane ? plane_vertices_ : vertices_, word, "vertex"));
    }
    element_ = std::move(element);
  }

  void body(std::string_view key, ObjWords words) {
    if (!element_) throw DataError(io::quote(key) + " stands outside a curve or surface");
    Element& element = *element_;
    if (key == "end") {
      end(element);
      element_.reset();
    } else if (key == "parm") {
      if (words.empty() || !io::is_one_of(words[0], {"u", "v"}))
        throw DataError("\"parm\" needs u or v");
      std::vector<double>& values = element.parameters[words[0] == "u" ? 0 : 1];
      for (const std::string_view word : words.subspan(1))
        values.push_back(obj_number<double>(word));
    } else {
      if (element.dimension != 2) throw DataError("only a surface can be trimmed");
      if (key == "trim" || element.faces.empty()) element.faces.emplace_back(key == "trim" ? 0 : 1);
      element.faces.back().push_back(loop(words));
    }
  }

  const Spline& copied(const Spline& spline) {
    if (spline.poles.size() > copies_left_) throw DataError("the trim loops repeat too many poles");
    copies_left_ -= spline.poles.size();
    return spline;
  }

  Loop loop(ObjWords words) {
    if (words.empty() || words.size() % 3 != 0)
      throw DataError("a loop needs a start, an end and a curv2 for each of its curves");
    Loop curves;
    for (std::size_t i = 0; i < words.size(); i += 3) {
      curves.push_back(obj_range(copied(obj_reference(trim_curves_, words[i + 2], "curv2")), 0,
                                 obj_number<double>(words[i]), obj_number<double>(words[i + 1])));
    }
    return curves;
  }

  Axis axis(const Element& element, std::size_t a) const {
    const std::vector<double>& values = element.parameters[a];
    if (values.size() < 2)
      throw DataError(std::string("the element has no \"parm ") + (a == 0 ? "u\"" : "v\""));
    Axis result{degrees_.at(a), values};
    if (type_ == "bezier") {
      std::vector<double> ends{values.front()};
      for (std::size_t i = 1; i + 1 < values.size(); ++i) {
        ends.insert(ends.end(), std::clamp(result.degree, 1, kMaxDegree), values[i]);
      }
      ends.push_back(values.back());
      result = make_axis(result.degree, ends);
    }
    validate(result);
    return result;
  }

  void end(Element& element) {
    if (degrees_.size() < element.dimension)
      throw DataError("no \"deg\" gives this element's degree");
    Spline spline;
    for (std::size_t a = 0; a < element.dimension; ++a) spline.axes.push_back(axis(element, a));
    const std::size_t rows = spline.axes[0].size(),
                      columns = element.dimension == 2 ? spline.axes[1].size() : 1;
    if (element.vertices.size() != rows * columns) {
      throw DataError("the element has " + std::to_string(element.vertices.size()) +
                      " vertices, but its degree and \"parm\" need " +
                      std::to_string(rows * columns));
    }
    // In OBJ, u runs fastest.
    for (std::size_t i = 0; i < element.vertices.size(); ++i) {
      const Vertex& pole = element.vertices[i % columns * rows + i / columns];
      spline.poles.push_back(pole.point);
      if (rational_) spline.weights.push_back(pole.weight);
    }
    validate(spline);
    mark_periodic_axes(spline);
    if (element.in_parameter_plane) {
      trim_curves_.push_back(std::move(spline));
      return;
    }
    for (std::size_t a = 0; a < element.dimension; ++a) {
      // Reversing a surface would move it under its trim loops.
      const auto [from, to] = std::minmax(element.range[2 * a], element.range[2 * a + 1]);
      spline = obj_range(std::move(spline), a, from, to);
    }
    if (element.faces.empty()) element.faces.emplace_back();
    for (std::vector<Loop>& loops : element.faces) {
      if (!loops.empty() && loops[0].empty()) loops[0] = domain_loop(spline);
      items_.push_back({.name = name_, .spline = copied(spline), .trim = std::move(loops)});
    }
  }

  std::vector<Vertex> vertices_, plane_vertices_;
  std::vector<Spline> trim_curves_;
  std::vector<Item> items_;
  std::optional<Element> element_;
  std::vector<int> degrees_;
  std::string type_, name_;
  bool rational_ = false, has_objects_ = false;
  std::size_t polygons_ = 0, copies_left_;
};

}  // namespace

bool is_free_form_obj(std::string_view text) {
  for (const std::string_view key : {"cstype", "curv", "surf"}) {
    for (std::size_t at = text.find(key); at != std::string_view::npos;
         at = text.find(key, at + 1)) {
      const std::size_t before =
          at == 0 ? std::string_view::npos : text.find_last_not_of(" \t", at - 1);
      const std::size_t after = at + key.size();
      if ((before == std::string_view::npos || io::is_line_end(text[before])) &&
          after < text.size() && io::is_space(text[after])) {
        return true;
      }
    }
  }
  return false;
}

Model read_free_form_obj(std::string_view text, const std::string& path,
                         std::vector<std::string>& warnings) {
  constexpr std::string_view kUnits = "# units:";
  FreeFormReader reader(4 * text.size());
  std::optional<Unit> units;
  const char* place = text.data();
  Model model;
  try {
    std::string statement;
    for (std::string_view rest = text; !rest.empty();) {
      if (statement.empty()) place = rest.data();
      const std::string_view line = io::trim(io::take_line(rest));
      if (line.starts_with(kUnits)) units = parse_unit(io::trim(line.substr(kUnits.size())));
      if (line.starts_with('#')) continue;
      statement += line;
      if (line.ends_with('\\') && !rest.empty()) {
        statement.back() = ' ';
      } else {
        reader.take(std::exchange(statement, {}));
      }
    }
    model.items = reader.finish(warnings);
  } catch (const Error& error) {
    throw FileError(path, io::line_at(text, place), error.what());
  }
  model.units = units.value_or(Unit::mm);
  return model;
}

}  // namespace splinecast
