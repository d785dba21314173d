// The Stanford polygon format, with the range_grid element of range scanners.
#include <fmt/core.h>

#include <cmath>

#include "io/limits.hpp"
#include "io/memory.hpp"
#include "scan/faces.hpp"
#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "text/tokens.hpp"

namespace splinecast::reading {
namespace {

struct PlyProperty {
  std::string name;
  Scalar value;
  /// The type of a list's length.
  std::optional<Scalar> length{};
};

struct PlyElement {
  std::string name;
  std::size_t count = 0;
  std::vector<PlyProperty> properties{};
};

struct PlyHeader {
  bool ascii = true;
  std::vector<PlyElement> elements{};
  std::size_t rows = 0, columns = 0;
  std::string_view data{};
};

Scalar ply_scalar(const text::Tokens& tokens, std::string_view name, bool big_endian) {
  const char type = name.starts_with('u') ? 'u' : 'i';
  if (io::is_one_of(name, {"char", "int8", "uchar", "uint8"})) return {type, 1, big_endian};
  if (io::is_one_of(name, {"short", "int16", "ushort", "uint16"})) return {type, 2, big_endian};
  if (io::is_one_of(name, {"int", "int32", "uint", "uint32"})) return {type, 4, big_endian};
  if (io::is_one_of(name, {"int64", "uint64"})) return {type, 8, big_endian};
  if (io::is_one_of(name, {"float", "float32"})) return {'f', 4, big_endian};
  if (io::is_one_of(name, {"double", "float64"})) return {'f', 8, big_endian};
  tokens.fail(io::quote(name) + " is not a PLY type");
}

PlyHeader read_ply_header(const text::Source& source) {
  PlyHeader header;
  bool big_endian = false;
  std::string_view rest = source.text;
  while (!rest.empty()) {
    const std::string_view line = io::take_line(rest);
    text::Tokens tokens(source, line);
    const std::string_view key = tokens.word();
    if (key == "end_header") {
      header.data = rest;
      return header;
    }
    const std::string_view word = tokens.word();
    if (key == "format") {
      if (!io::is_one_of(word, {"ascii", "binary_little_endian", "binary_big_endian"})) {
        tokens.fail(io::quote(word) + " is not a PLY format");
      }
      header.ascii = word == "ascii";
      big_endian = word == "binary_big_endian";
    } else if (key == "obj_info" && (word == "num_rows" || word == "num_cols")) {
      (word == "num_rows" ? header.rows : header.columns) = tokens.count();
    } else if (key == "element") {
      header.elements.push_back({std::string(word), tokens.count()});
    } else if (key == "property") {
      if (header.elements.empty()) tokens.fail("a property stands before any element");
      PlyProperty& property = header.elements.back().properties.emplace_back();
      if (word == "list") property.length = ply_scalar(tokens, tokens.word(), big_endian);
      property.value = ply_scalar(tokens, property.length ? tokens.word() : word, big_endian);
      property.name = lower_case(tokens.word());
    }
  }
  source.fail(rest, "the header has no end_header; the file may be cut short");
}

/// Reads the records after the header, in either encoding.
class PlyRecords {
 public:
  PlyRecords(const Job& job, const text::Source& source, const PlyHeader& header)
      : job_(job), ascii_(header.ascii), bytes_(header.data), tokens_(source, header.data) {}

  /// Calls `take(values)` a record, with a value a property: of a list, its first entry or NaN.
  /// list() then holds all the entries of the property `listed`.
  template <class Take>
  void read(const PlyElement& element, const Take& take, const PlyProperty* listed = nullptr) {
    element_ = &element;
    listed_ = listed;
    std::vector<double> values(element.properties.size());
    for (std::size_t i = 0; i < element.count; ++i) {
      job_.tick(record_ = i, element.count);
      for (std::size_t p = 0; p < values.size(); ++p) values[p] = first_of(element.properties[p]);
      if (ascii_ && !tokens_.at_line_end()) {
        tokens_.fail("this line or the one before does not have the values that the header names");
      }
      take(values);
    }
  }

  const std::vector<double>& list() const { return list_; }

  /// Throws FileError with the record's line, or else its number.
  [[noreturn]] void fail(const std::string& cause) const {
    if (ascii_) tokens_.fail(cause);
    const bool known = io::is_one_of(element_->name, {"vertex", "face", "edge"});
    throw FileError(job_.file.name(),
                    fmt::format("{} {} of {}", known ? element_->name : io::quote(element_->name),
                                record_ + 1, element_->count),
                    cause);
  }

  void check_end(Job& job) {
    // A line end may follow binary data.
    if (!ascii_) return job.warn_of_surplus(bytes_.size(), 3);
    if (!tokens_.done()) tokens_.fail("more follows the elements that the header counts");
  }

  void check_room(const PlyElement& element) const {
    std::size_t least = 0;
    for (const PlyProperty& p : element.properties)
      least += ascii_ ? 2 : p.length.value_or(p.value).size;
    job_.promised({element.count}, least, ascii_ ? tokens_.rest().size() + 1 : bytes_.size());
  }

 private:
  double next(const Scalar& scalar) {
    if (ascii_) return tokens_.number();
    if (bytes_.size() < scalar.size)
      fail("the file ends before its data does; it may be cut short");
    const double value = scalar.read(bytes_.data());
    bytes_.remove_prefix(scalar.size);
    return value;
  }

  double first_of(const PlyProperty& property) {
    if (!property.length) return next(property.value);
    const double length = next(*property.length);
    if (!(length >= 0 && length <= static_cast<double>(job_.file.size()))) {
      fail(fmt::format("a list of {} cannot have {} entries", io::quote(property.name), length));
    }
    if (&property == listed_) list_.clear();
    double first = kHole;
    for (std::size_t k = 0; k < static_cast<std::size_t>(length); ++k) {
      const double entry = next(property.value);
      if (k == 0) first = entry;
      if (&property == listed_) list_.push_back(entry);
    }
    return first;
  }

  const Job& job_;
  bool ascii_;
  std::string_view bytes_;
  text::Tokens tokens_;
  const PlyElement* element_ = nullptr;
  std::size_t record_ = 0;
  const PlyProperty* listed_ = nullptr;
  std::vector<double> list_;
};

/// Where a record holds a plain value of this name.
std::optional<std::size_t> column_of(const PlyElement& element, std::string_view name) {
  const auto found = std::ranges::find(element.properties, name, &PlyProperty::name);
  if (found == element.properties.end() || found->length) return std::nullopt;
  return static_cast<std::size_t>(found - element.properties.begin());
}

/// The columns of an element that must have them all.
std::array<std::size_t, 3> columns_of(const Job& job, const PlyElement& element,
                                      const char* records,
                                      const std::array<const char*, 3>& names) {
  std::array<std::size_t, 3> at{};
  for (std::size_t k = 0; k < 3; ++k) {
    const std::optional<std::size_t> column = column_of(element, names[k]);
    if (!column) job.fail(fmt::format("its {} have no property {}", records, names[k]));
    at[k] = *column;
  }
  return at;
}

std::uint32_t vertex_named(const PlyRecords& records, double index, std::size_t vertex_count) {
  if (!is_index_below(index, static_cast<double>(std::min(vertex_count, io::kMaxPoints))))
    records.fail(no_such_vertex(index, vertex_count, 0));
  return static_cast<std::uint32_t>(index);
}

Array read_ply_vertices(const Job& job, PlyRecords& records, const PlyElement& element) {
  const auto at = columns_of(job, element, "vertices", {"x", "y", "z"});

  Array points = io::reserve_array({element.count}, 3);
  records.read(element, [&](const std::vector<double>& values) {
    for (const std::size_t p : at) points.values.push_back(values[p]);
  });
  return points;
}

/// The list of vertices of an element of faces or of triangle strips, or null for any other.
const PlyProperty* corners_of(const PlyElement& element) {
  if (!io::is_one_of(element.name, {"face", "tristrips"})) return nullptr;
  const auto found = std::ranges::find_if(element.properties, [](const PlyProperty& property) {
    return property.length && property.name.starts_with("vertex_ind");
  });
  return found == element.properties.end() ? nullptr : &*found;
}

/// In a list of strips, -1 starts the next, and every second triangle runs backwards.
void read_ply_faces(PlyRecords& records, const PlyElement& element, std::size_t vertex_count,
                    Faces& faces) {
  const bool strips = element.name == "tristrips";
  std::vector<std::uint32_t> run;
  const auto take = [&](const std::vector<double>& /*values*/) {
    run.clear();
    for (const double index : records.list()) {
      if (strips && index == -1) {
        run.clear();
        continue;
      }
      run.push_back(vertex_named(records, index, vertex_count));
      const std::size_t n = run.size();
      if (strips && n >= 3)
        faces.add(std::array{run[n - 2 - n % 2], run[n - 3 + n % 2], run[n - 1]});
    }
    if (!strips) faces.add(run);
  };
  records.read(element, take, corners_of(element));
}

/// An edge from a vertex to itself is a corner.
void read_ply_creases(const Job& job, PlyRecords& records, const PlyElement& element,
                      std::size_t vertex_count, Faces& faces) {
  const auto at = columns_of(job, element, "edges", {"vertex1", "vertex2", "sharpness"});
  records.read(element, [&](const std::vector<double>& values) {
    if (std::isnan(values[at[2]])) records.fail(kSharpnessIsNumber);
    faces.add_crease(vertex_named(records, values[at[0]], vertex_count),
                     vertex_named(records, values[at[1]], vertex_count), values[at[2]]);
  });
}

Array range_grid_of(const Job& job, const PlyHeader& header, const Array& vertices,
                    const std::vector<double>& indices) {
  if (job.promised({header.rows, header.columns}) != indices.size()) {
    job.fail(fmt::format("its range_grid has {} cells, not num_rows x num_cols = {} x {}",
                         indices.size(), header.rows, header.columns));
  }
  Array grid = io::reserve_array({header.rows, header.columns}, 3);
  for (const double index : indices) {
    if (index < 0 || index >= static_cast<double>(vertices.cells())) {
      job.fail(
          fmt::format("its range_grid names vertex {}, but there are {}", index, vertices.cells()));
    }
    for (std::size_t k = 0; k < 3; ++k) {
      grid.values.push_back(std::isnan(index) ? kHole
                                              : vertices.cell(static_cast<std::size_t>(index))[k]);
    }
  }
  return grid;
}

}  // namespace

bool read_ply(Job& job) {
  std::string_view head = job.head();
  if (io::trim(io::take_line(head)) != "ply") return false;
  job.scan.format = "PLY";
  const bool binary = io::contains(job.file.head(), "format binary");
  const text::Source source =
      binary ? text::Source{job.file.name(), job.file.bytes()} : job.source();
  const PlyHeader header = read_ply_header(source);
  PlyRecords records(job, source, header);
  Array vertices;
  std::vector<double> indices;
  Faces faces(job);
  std::size_t vertex_count = 0;
  for (const PlyElement& element : header.elements) {
    if (element.name == "vertex" && element.count > 0 && !element.properties.empty())
      vertex_count = element.count;
    if (corners_of(element) != nullptr) faces.expect(element.count);
  }
  for (const PlyElement& element : header.elements) {
    if (element.count == 0 || element.properties.empty()) continue;
    records.check_room(element);
    if (element.name == "vertex") {
      vertices = read_ply_vertices(job, records, element);
    } else if (faces.wanted() && corners_of(element) != nullptr) {
      read_ply_faces(records, element, vertex_count, faces);
    } else if (faces.wanted() && element.name == "edge" && column_of(element, "sharpness")) {
      read_ply_creases(job, records, element, vertex_count, faces);

    } else {
      records.read(element,
                   [&, wanted = element.name == "range_grid"](const std::vector<double>& values) {
                     if (wanted) indices.push_back(values[0]);
                   });
    }
  }
  records.check_end(job);
  if (vertices.values.empty()) job.fail("holds no vertices");
  if (!indices.empty() && header.rows > 0 && header.columns > 0) {
    vertices = range_grid_of(job, header, vertices, indices);
    job.scan.polygons.reset();
  } else if (header.rows > 1 && header.columns > 1 && vertices.cells() % header.rows == 0 &&
             vertices.cells() / header.rows == header.columns) {
    vertices.shape = {header.rows, header.columns};
  }
  job.add_points(std::move(vertices));
  return true;
}

}  // namespace splinecast::reading
