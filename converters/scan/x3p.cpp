// X3P (ISO 25178-72, ISO 5436-2): a zip archive with main.xml, and the values in it or beside it.
// A point is rotation * (value * increment) + offset, in metres.
#include <fmt/core.h>
#include <zip.h>

#include <cmath>
#include <memory>

#include "io/limits.hpp"
#include "io/memory.hpp"
#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "scan/xml.hpp"
#include "text/cells.hpp"

namespace splinecast::reading {
namespace {

class X3pArchive {
 public:
  explicit X3pArchive(const Job& job) : job_(job) {
    const std::string_view bytes = job.file.bytes();
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (!archive_) zip_source_free(source);
  }

  bool has(std::string_view link) const { return index_of(link) >= 0; }

  std::string read(std::string_view link) const {
    zip_stat_t status{};
    const auto index = static_cast<zip_uint64_t>(index_of(link));
    if (!has(link) || zip_stat_index(archive_.get(), index, 0, &status) != 0) {
      job_.fail("the archive does not hold " + io::quote(link));
    }
    if (status.size > io::kMaxUnpacked) {
      job_.fail(fmt::format("{} unpacks to {} bytes, more than the limit of {} GiB",
                            io::quote(link), status.size, io::kMaxUnpacked >> 30));
    }
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive_.get(), index, 0), zip_fclose);
    std::string content;
    std::vector<char> block(1 << 18);
    // Only reading to the end has the checksum tested.
    zip_int64_t count = file ? 1 : -1;
    while (count > 0 && content.size() <= status.size) {
      advance(job_.progress, "reading",
              static_cast<double>(content.size()) / static_cast<double>(status.size + 1));
      count = zip_fread(file.get(), block.data(), block.size());
      if (count > 0) content.append(block.data(), static_cast<std::size_t>(count));
    }
    if (count != 0) job_.fail(io::quote(link) + " in the archive is damaged or encrypted");
    return content;
  }

 private:
  /// Programs differ in the folders and the letter case that they use.
  zip_int64_t index_of(std::string_view link) const {
    if (!archive_) return -1;
    const zip_int64_t exact = zip_name_locate(archive_.get(), std::string(link).c_str(), 0);
    const std::string name(link.substr(link.find_last_of("/\\") + 1));
    return exact >= 0 ? exact
                      : zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE | ZIP_FL_NODIR);
  }

  const Job& job_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, zip_discard};
};

struct X3pAxis {
  /// Whether the file stores a value a point; else the point's index is the value.
  bool stored = true;
  Scalar scalar{};
  double increment = 1, offset = 0;
};

std::array<X3pAxis, 3> read_x3p_axes(const Job& job, pugi::xml_node axes) {
  std::array<X3pAxis, 3> result;
  for (std::size_t k = 0; k < 3; ++k) {
    const std::string name{'C', "XYZ"[k]};
    const pugi::xml_node node = xml_child(axes, name);
    if (!node) job.fail("main.xml has no axis <" + name + ">");
    X3pAxis& axis = result[k];
    const std::string_view kind = xml_text(node, "AxisType");
    if (!io::is_one_of(kind, {"A", "I", ""}))
      job.fail(io::quote(kind) + " is not an X3P axis type");
    axis.stored = k == 2 || kind == "A";
    const std::string_view type = xml_text(node, "DataType");
    if (type == "I" || type == "L") axis.scalar = {'i', type == "I" ? 2U : 4U};
    if (type == "F") axis.scalar = {'f', 4};
    if (!io::is_one_of(type, {"I", "L", "F", "D", ""}))
      job.fail(io::quote(type) + " is not an X3P data type");
    axis.increment = xml_number(job, node, "Increment", axis.stored ? 1 : 0);
    if (axis.stored && axis.increment == 0) axis.increment = 1;
    axis.offset = xml_number(job, node, "Offset", 0);
  }
  return result;
}

/// Layers, rows and columns.
std::vector<std::size_t> read_x3p_shape(const Job& job, pugi::xml_node record) {
  const pugi::xml_node matrix = xml_child(record, "MatrixDimension");
  const auto extent = [&](pugi::xml_node parent, std::string_view name, double otherwise) {
    const text::Cell cell{.value = xml_number(job, parent, name, otherwise)};
    if (!cell.is_count()) job.fail(fmt::format("main.xml has no count in <{}>", name));
    return static_cast<std::size_t>(cell.value);
  };
  if (!matrix) return {1, 1, extent(record, "ListDimension", 0)};
  return {extent(matrix, "SizeZ", 1), extent(matrix, "SizeY", 1), extent(matrix, "SizeX", 0)};
}

Array read_x3p_bytes(const Job& job, const X3pArchive& archive, pugi::xml_node link,
                     const std::vector<Scalar>& scalars, std::size_t count) {
  const std::string data = archive.read(xml_text(link, "PointDataLink"));
  std::size_t stride = 0;
  for (const Scalar& scalar : scalars) stride += scalar.size;
  job.promised({count}, stride, data.size());
  // Then the types in main.xml are not those of the data.
  if (data.size() >= 2 * count * stride) {
    job.fail(fmt::format("main.xml describes {} bytes of points, but the archive holds {}",
                         count * stride, data.size()));
  }
  const std::string_view mask_link = xml_text(link, "ValidPointsLink");
  const std::string mask = mask_link.empty() ? "" : archive.read(mask_link);
  if (!mask_link.empty() && mask.size() * 8 < count)
    job.fail("its list of valid points is cut short");
  Array values = io::reserve_array({count}, scalars.size());
  const char* next = data.data();
  for (std::size_t i = 0; i < count; ++i) {
    for (const Scalar& scalar : scalars) {
      values.values.push_back(scalar.read(next));
      next += scalar.size;
    }
    if (!mask.empty() && ((mask[i / 8] >> (i % 8)) & 1) == 0) values.values.back() = kHole;
  }
  return values;
}

Array read_x3p_list(const Job& job, pugi::xml_node list, std::size_t channels, std::size_t count) {
  Array values({0}, channels);
  for (const pugi::xml_node datum : list.children()) {
    if (datum.type() != pugi::node_element) continue;
    const std::vector<std::string_view> words = io::words_of(datum.child_value(), ";");
    // A point without all its values is a hole. Some programs also list the indices, first.
    for (std::size_t k = 0; k < channels; ++k) {
      values.values.push_back(words.size() < channels
                                  ? kHole
                                  : xml_value(job, words[words.size() - channels + k], "Datum"));
    }
  }
  if (values.cells() != count)
    job.fail(fmt::format("main.xml claims {} points, but lists {}", count, values.cells()));
  return values;
}

void add_x3p_layer(Job& job, const std::array<X3pAxis, 3>& axes,
                   const std::array<Point, 3>& rotation, Array layer) {
  const std::size_t rows = layer.shape[0], columns = layer.shape[1];
  const bool level = rotation == std::array<Point, 3>{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  if (level && layer.channels == 1 && rows > 1 && columns > 1) {
    for (double& z : layer.values) z = z * axes[2].increment + axes[2].offset;
    job.add_heights(std::move(layer), axes[0].offset, axes[0].increment, axes[1].offset,
                    axes[1].increment);
    return;
  }
  Array points =
      io::reserve_array(rows > 1 && columns > 1 ? layer.shape : std::vector{rows * columns}, 3);
  for (std::size_t i = 0; i < rows * columns; ++i) {
    const double* value = layer.cell(i);
    const std::array index{i % columns, i / columns};
    Point p;
    for (std::size_t k = 0; k < 3; ++k) {
      p[k] = (axes[k].stored ? *value++ : static_cast<double>(index.at(k))) * axes[k].increment;
    }
    for (std::size_t k = 0; k < 3; ++k)
      points.values.push_back((level ? p[k] : dot(rotation[k], p)) + axes[k].offset);
  }
  job.add_points(std::move(points));
}

}  // namespace

bool read_x3p(Job& job) {
  if (!job.file.head().starts_with("PK\x03\x04")) return false;
  const X3pArchive archive(job);
  if (!archive.has("main.xml")) {
    if (!job.file.has_extension(".x3p")) return false;
    job.fail("is not a whole X3P archive with a main.xml; it may be cut short");
  }
  job.scan.format = "X3P";
  job.frame.millimetres = {1000, 1000, 1000};
  std::string xml = archive.read("main.xml");
  pugi::xml_document document;
  parse_xml(job, xml, "main.xml", document);
  const pugi::xml_node first = xml_child(document.document_element(), "Record1");
  const pugi::xml_node third = xml_child(document.document_element(), "Record3");
  const std::array<X3pAxis, 3> axes = read_x3p_axes(job, xml_child(first, "Axes"));
  const pugi::xml_node turn = xml_child(xml_child(first, "Axes"), "Rotation");
  std::array<Point, 3> rotation;
  std::vector<Scalar> scalars;
  for (std::size_t i = 0; i < 3; ++i) {
    if (axes[i].stored) scalars.push_back(axes[i].scalar);
    for (std::size_t j = 0; j < 3; ++j)
      rotation[i][j] = xml_number(job, turn, fmt::format("r{}{}", i + 1, j + 1), i == j ? 1 : 0);
  }

  const std::vector<std::size_t> shape = read_x3p_shape(job, third);
  const std::size_t count = job.promised(shape);
  for (std::size_t k = 0; k < 2; ++k) {
    if (axes[k].increment == 0 && shape[2 - k] > 1)
      job.fail(fmt::format("main.xml gives the axis <C{}> no Increment", "XY"[k]));
  }
  const pugi::xml_node link = xml_child(third, "DataLink");
  Array values = link ? read_x3p_bytes(job, archive, link, scalars, count)
                      : read_x3p_list(job, xml_child(third, "DataList"), scalars.size(), count);
  values.shape = {shape[1], shape[2]};
  if (shape[0] == 1) {
    add_x3p_layer(job, axes, rotation, std::move(values));
  } else {
    for (std::size_t k = 0; k < shape[0]; ++k) {
      Array layer(values.shape, values.channels);
      std::copy_n(values.cell(k * layer.cells()), layer.values.size(), layer.values.begin());
      add_x3p_layer(job, axes, rotation, std::move(layer));
    }
  }
  for (Samples& patch : job.scan.patches) {
    if (patch.kind == Kind::list && xml_text(first, "FeatureType") == "PRF")
      patch.kind = Kind::curve;
  }
  job.name_patches("layer");
  return true;
}

}  // namespace splinecast::reading
