// E57 (ASTM E2807): an XML tree that describes scans, each with a pose and a section of records.
// Lengths are metres, and angles radians.
#include <fmt/core.h>

#include <bit>
#include <charconv>
#include <map>

#include "io/limits.hpp"
#include "io/memory.hpp"
#include "scan/e57_file.hpp"
#include "scan/formats.hpp"
#include "scan/xml.hpp"

namespace splinecast::reading {
namespace {

/// Doubles would round the default bounds, and with them a field's width.
std::int64_t e57_integer(const Job& job, pugi::xml_node node, const char* attribute,
                         std::int64_t otherwise) {
  const std::string_view text = io::trim(node.attribute(attribute).value());
  if (text.empty()) return otherwise;
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    job.fail(fmt::format("the {} {} is not a whole number", attribute, io::quote(text)));
  return value;
}

double e57_real(const Job& job, pugi::xml_node node, const char* attribute, double otherwise) {
  const double value = xml_value(job, node.attribute(attribute).value(), node.name());
  return std::isnan(value) ? otherwise : value;
}

/// The fields of a record in the order of their streams, and the places of the numbers by name.
struct E57Prototype {
  std::vector<E57Field> fields{};
  std::map<std::string, std::size_t> places{};

  bool has(const std::string& name) const { return places.contains(name); }
  E57Field& operator[](const std::string& name) { return fields[places.at(name)]; }
};

void gather_e57_fields(const Job& job, pugi::xml_node parent, std::size_t depth,
                       E57Prototype& prototype) {
  if (depth > io::kMaxNesting)
    job.fail(fmt::format("its points' fields nest deeper than the limit of {}", io::kMaxNesting));
  for (const pugi::xml_node node : parent.children()) {
    if (node.type() != pugi::node_element) continue;
    const std::string_view type = node.attribute("type").value();
    if (type == "Structure" || type == "Vector") {
      gather_e57_fields(job, node, depth + 1, prototype);
      continue;
    }
    E57Field& field = prototype.fields.emplace_back();
    if (type == "Float") {
      field.is_float = true;
      field.bits = std::string_view(node.attribute("precision").value()) == "single" ? 32 : 64;
    } else if (type == "Integer" || type == "ScaledInteger") {
      field.minimum = e57_integer(job, node, "minimum", INT64_MIN);
      const std::int64_t maximum = e57_integer(job, node, "maximum", INT64_MAX);
      field.bits = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(maximum) -
                                                   static_cast<std::uint64_t>(field.minimum)));
      field.scale = e57_real(job, node, "scale", 1);
      field.offset = e57_real(job, node, "offset", 0);
    } else {
      continue;
    }
    if (depth == 0) prototype.places.emplace(node.name(), prototype.fields.size() - 1);
  }
}

/// Moves a scan's points from the scanner's frame to the file's. Returns whether any moved.
bool apply_e57_pose(const Job& job, pugi::xml_node pose, Array& points) {
  // An element without text holds 0.
  const auto vector_of = [&](pugi::xml_node node) {
    return Point{xml_number(job, node, "x", 0), xml_number(job, node, "y", 0),
                 xml_number(job, node, "z", 0)};
  };
  const pugi::xml_node rotation = pose.child("rotation");
  const double w = xml_number(job, rotation, "w", 0);
  const Point axis = vector_of(rotation), shift = vector_of(pose.child("translation"));
  if (axis == Point{} && shift == Point{}) return false;
  // The quaternion's rotation, whatever its length.
  const double twice = axis == Point{} ? 0 : 2 / (w * w + dot(axis, axis));
  for (std::size_t i = 0; i < points.cells(); ++i) {
    double* c = points.cell(i);
    const Point p{c[0], c[1], c[2]}, across = cross(axis, p);
    const Point placed = p + twice * (w * across + cross(axis, across)) + shift;
    for (std::size_t k = 0; k < 3; ++k) c[k] = placed[k];
  }
  return true;
}

/// Range, azimuth from x towards y, and elevation become x, y and z.
void make_cartesian(Array& points) {
  for (std::size_t i = 0; i < points.cells(); ++i) {
    double* c = points.cell(i);
    const double range = c[0], azimuth = c[1], elevation = c[2];
    c[0] = range * std::cos(elevation) * std::cos(azimuth);
    c[1] = range * std::cos(elevation) * std::sin(azimuth);
    c[2] = range * std::sin(elevation);
  }
}

/// Puts each point in the cell of its row and column, unless two share one or most stay empty.
void arrange_as_grid(Array& points, const std::array<std::vector<double>, 2>& indices) {
  constexpr double kMostCellsAPoint = 16;
  const auto [top, bottom] = std::ranges::minmax(indices[0]);
  const auto [left, right] = std::ranges::minmax(indices[1]);
  const double rows = bottom - top + 1, columns = right - left + 1;
  const double most = std::min<double>(io::kMaxPoints, kMostCellsAPoint * points.cells());
  if (rows < 2 || columns < 2 || !(rows * columns <= most)) return;
  Array grid =
      io::reserve_array({static_cast<std::size_t>(rows), static_cast<std::size_t>(columns)}, 3);
  grid.values.assign(3 * grid.shape[0] * grid.shape[1], kHole);
  for (std::size_t i = 0; i < points.cells(); ++i) {
    if (std::isnan(points.cell(i)[0])) continue;
    double* cell = grid.cell(static_cast<std::size_t>(indices[0][i] - top) * grid.shape[1] +
                             static_cast<std::size_t>(indices[1][i] - left));
    if (!std::isnan(cell[0])) return;
    std::copy_n(points.cell(i), 3, cell);
  }
  points = std::move(grid);
}

/// `room` is the number of bits in the file that no earlier scan has claimed.
Array read_e57_points(const Job& job, E57File& file, pugi::xml_node records, std::size_t count,
                      std::size_t& room) {
  for (const pugi::xml_node codec : records.child("codecs").children("vectorChild")) {
    if (!codec.child("bitPackCodec")) job.fail("its points use another codec than bitPackCodec");
  }
  E57Prototype prototype;
  gather_e57_fields(job, records.child("prototype"), 0, prototype);
  const bool spherical = !prototype.has("cartesianX");
  const std::string system = spherical ? "spherical" : "cartesian";
  const auto names =
      spherical ? std::array{"Range", "Azimuth", "Elevation"} : std::array{"X", "Y", "Z"};
  Array points;
  std::size_t bits = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    if (!prototype.has(system + names[k]))
      job.fail("a scan's points have neither x, y and z, nor a range and two angles");
    E57Field& field = prototype[system + names[k]];
    field.take = [&points, k](std::size_t i, double value) { points.cell(i)[k] = value; };
    bits += static_cast<std::size_t>(field.bits);
  }
  bits = job.promised({count}) * std::max<std::size_t>(bits, 1);
  if (bits > room)
    job.fail(fmt::format("a scan claims {} points, more than the file holds", count));
  room -= bits;
  points = io::reserve_array({count}, 3);
  points.values.resize(3 * count);

  // A state of 1 gives a direction only, and 2 nothing.
  std::vector<bool> invalid(count);
  if (prototype.has(system + "InvalidState")) {
    prototype[system + "InvalidState"].take = [&](std::size_t i, double state) {
      invalid[i] = state != 0;
    };
  }
  std::array<std::vector<double>, 2> indices;
  for (std::size_t k = 0; k < 2; ++k) {
    const char* name = k == 0 ? "rowIndex" : "columnIndex";
    if (!prototype.has(name) || prototype[name].is_float || prototype[name].scale != 1) continue;
    prototype[name].take = [&indices, k](std::size_t, double at) { indices[k].push_back(at); };
  }
  const std::int64_t start = e57_integer(job, records, "fileOffset", 0);
  file.read_records(static_cast<std::uint64_t>(start), count, prototype.fields);
  if (spherical) make_cartesian(points);
  for (std::size_t i = 0; i < count; ++i) {
    if (invalid[i]) std::fill_n(points.cell(i), 3, kHole);
  }
  if (!indices[0].empty() && !indices[1].empty()) arrange_as_grid(points, indices);
  return points;
}

}  // namespace

bool read_e57(Job& job) {
  if (!job.file.head().starts_with("ASTM-E57")) return false;
  job.scan.format = "E57";
  job.frame.millimetres = {1000, 1000, 1000};
  E57File file(job);
  std::string xml = file.xml();
  pugi::xml_document document;
  parse_xml(job, xml, "its XML section", document);
  std::size_t room = 8 * job.file.size();
  std::vector<std::string> names;
  bool moved = false;
  for (const pugi::xml_node scan : document.document_element().child("data3D").children()) {
    const pugi::xml_node records = scan.child("points");
    const auto count = static_cast<std::size_t>(e57_integer(job, records, "recordCount", 0));
    if (count == 0) continue;
    Array points = read_e57_points(job, file, records, count, room);
    if (std::ranges::all_of(points.values, [](double value) { return std::isnan(value); }))
      continue;
    moved = apply_e57_pose(job, scan.child("pose"), points) || moved;
    job.add_points(std::move(points));
    names.push_back(to_utf8(xml_text(scan, "name")));
  }
  if (names.empty()) job.fail("holds no scan with valid points");
  if (moved) job.note("Each scan's pose was applied.");
  job.name_patches("scan");
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!names[i].empty()) job.scan.patches[i].name = names[i];
  }
  return true;
}

}  // namespace splinecast::reading
