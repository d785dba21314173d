// Geomview's object file format: a keyword, the counts, the vertices and the faces.
#include <fmt/core.h>

#include <utility>

#include "io/memory.hpp"
#include "scan/faces.hpp"
#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "text/cells.hpp"

namespace splinecast::reading {
namespace {

/// [ST][C][N][4][n]OFF
struct OffKeyword {
  /// The numbers after a vertex's coordinates: a normal, a colour and a place in a texture.
  std::size_t extras = 0;
  bool homogeneous = false, states_dimension = false;
  /// What follows on its line.
  std::string_view rest{};
};

std::optional<OffKeyword> off_keyword(std::string_view line) {
  line = io::trim(line);
  const auto take = [&](std::string_view prefix) {
    if (!line.starts_with(prefix)) return false;
    line.remove_prefix(prefix.size());
    return true;
  };
  OffKeyword keyword;
  for (const auto& [prefix, count] :
       {std::pair{"ST", 2U}, std::pair{"C", 4U}, std::pair{"N", 3U}, std::pair{"C", 4U}}) {
    keyword.extras += take(prefix) ? count : 0;
  }
  keyword.homogeneous = take("4");
  keyword.states_dimension = take("n");
  if (!take("OFF") && !take("off")) return std::nullopt;
  keyword.rest = io::trim(line.substr(0, line.find('#')));
  // Some programs write the first count with no space before it.
  if (keyword.rest != "BINARY" &&
      keyword.rest.find_first_not_of("0123456789 \t,;") != std::string_view::npos) {
    return std::nullopt;
  }
  return keyword;
}

/// Takes the lines up to the keyword off `text`: comments, and perhaps a title.
std::optional<OffKeyword> take_off_keyword(std::string_view& text) {
  constexpr int kMostTitleLines = 3;
  std::string_view rest = text;
  for (int titles = 0; titles <= kMostTitleLines && !rest.empty();) {
    const std::string_view line = io::trim(io::take_line(rest));
    if (const std::optional<OffKeyword> keyword = off_keyword(line)) {
      text = rest;
      return keyword;
    }
    titles += line.empty() || line.starts_with('#') ? 0 : 1;
  }
  return std::nullopt;
}

/// The numbers of a text file, a line at a time.
class OffLines {
 public:
  OffLines(const text::Source& source, std::string_view rest) : source_(source), rest_(rest) {
    dialect_.decimal = text::decimal_mark_of(rest);
    separators_ = dialect_.decimal == ',' ? ";" : ";,";
  }

  std::size_t bytes_left() const { return rest_.size(); }

  /// Empty at the end of the file.
  const std::vector<double>& next() {
    values_.clear();
    while (values_.empty() && !rest_.empty()) {
      line_ = io::take_line(rest_);
      for (const auto word : io::words_of(line_.substr(0, line_.find('#')), separators_)) {
        const text::Cell cell = text::read_cell(word, dialect_);
        if (cell.is_text()) fail(io::quote(word) + " is not a number");
        values_.push_back(cell.value);
      }
    }
    return values_;
  }

  const std::vector<double>& expect(std::string_view what) {
    if (next().empty())
      fail(fmt::format("the file ends before its {} do; it may be cut short", what));
    return values_;
  }

  [[noreturn]] void fail(const std::string& cause) const { source_.fail(line_, cause); }

 private:
  const text::Source& source_;
  std::string_view rest_, line_ = rest_, separators_;
  text::Dialect dialect_;
  std::vector<double> values_;
};

void add_off_vertex(Array& points, const double* values, std::size_t dimension, bool homogeneous) {
  const double weight = homogeneous ? values[dimension] : 1;
  for (std::size_t k = 0; k < 3; ++k)
    points.values.push_back(k < dimension ? values[k] / weight : 0);
}

std::size_t off_dimension(const Job& job, double stated) {
  if (stated != 2 && stated != 3) job.fail(fmt::format("its vertices have {} dimensions", stated));
  return static_cast<std::size_t>(stated);
}

Array read_text_off(Job& job, OffLines lines, const OffKeyword& keyword) {
  std::vector<double> counts = lines.expect("counts");
  std::size_t dimension = 3;
  if (keyword.states_dimension) {
    dimension = off_dimension(job, counts[0]);
    counts.erase(counts.begin());
    if (counts.empty()) counts = lines.expect("counts");
  }
  constexpr double kLargestCount = 1e18;
  if (counts.size() < 2 || counts.size() > 3 || !is_index_below(counts[0], kLargestCount) ||
      !is_index_below(counts[1], kLargestCount)) {
    lines.fail("does not hold the counts of the vertices, the faces and the edges");
  }
  Faces faces(job);
  const auto face_count = static_cast<std::size_t>(counts[1]);
  faces.expect(face_count);
  const std::size_t count =
      job.promised({static_cast<std::size_t>(counts[0])}, 2 * dimension, lines.bytes_left() + 1);
  const std::size_t needed = dimension + (keyword.homogeneous ? 1 : 0);
  Array points = io::reserve_array({count}, 3);
  for (std::size_t i = 0, width = 0; i < count; ++i) {
    job.tick(i, count);
    const std::vector<double>& vertex = lines.expect("vertices");
    if (i == 0) width = std::max(vertex.size(), needed);
    if (vertex.size() != width)
      lines.fail(fmt::format("has {} values, but a vertex has {}", vertex.size(), width));
    add_off_vertex(points, vertex.data(), dimension, keyword.homogeneous);
  }
  std::vector<std::uint32_t> corners;
  for (std::size_t f = 0; f < face_count; ++f) {
    job.tick(f, face_count);
    const std::vector<double>& face = lines.expect("faces");
    if (!is_index_below(face[0], static_cast<double>(face.size())) ||
        !std::all_of(face.begin() + 1, face.begin() + 1 + static_cast<std::ptrdiff_t>(face[0]),
                     [&](double index) { return is_index_below(index, counts[0]); })) {
      lines.fail(
          fmt::format("is no face: a count, and that many of the vertices 0 to {}", count - 1));
    }
    corners.resize(static_cast<std::size_t>(face[0]));
    for (std::size_t k = 0; k < corners.size(); ++k)
      corners[k] = static_cast<std::uint32_t>(face[k + 1]);
    faces.add(corners);
  }
  if (!lines.next().empty()) lines.fail("more follows the faces that the header counts");
  return points;
}

/// Big-endian integers and floats of four bytes.
Array read_binary_off(Job& job, std::string_view bytes, const OffKeyword& keyword) {
  const auto take = [&](std::size_t words) {
    if (bytes.size() / 4 < words) {
      throw FileError(job.file.name(), fmt::format("byte {}", job.file.size()),
                      "the file ends before its data does; it may be cut short");
    }
    return std::exchange(bytes, bytes.substr(4 * words)).data();
  };
  const auto integer = [&] { return load<std::uint32_t>(take(1), true); };
  const std::size_t dimension = keyword.states_dimension ? off_dimension(job, integer()) : 3;
  const std::size_t count = integer(), face_count = integer();
  Faces faces(job);
  faces.expect(face_count);
  take(1);
  const std::size_t needed = dimension + (keyword.homogeneous ? 1 : 0);
  job.promised({count}, 4 * (needed + keyword.extras), bytes.size());
  Array points = io::reserve_array({count}, 3);
  for (std::size_t i = 0; i < count; ++i) {
    job.tick(i, count);
    std::array<double, 4> vertex{};
    for (std::size_t k = 0; k < needed; ++k) vertex[k] = load<float>(take(1), true);
    take(keyword.extras);
    add_off_vertex(points, vertex.data(), dimension, keyword.homogeneous);
  }
  // A face is a list of vertices, and a list of its colour's components.
  std::vector<std::uint32_t> corners;
  for (std::size_t f = 0; f < face_count; ++f) {
    job.tick(f, face_count);
    corners.clear();
    for (std::size_t left = integer(); left > 0; --left) {
      if (corners.emplace_back(integer()) < count) continue;
      throw FileError(job.file.name(), fmt::format("face {}", f + 1),
                      no_such_vertex(corners.back(), count, 0));
    }
    take(integer());
    faces.add(corners);
  }
  return points;
}

}  // namespace

bool read_off(Job& job) {
  std::string_view rest = job.head();
  std::optional<OffKeyword> keyword = take_off_keyword(rest);
  // The keyword is optional.
  if (!keyword && !(job.file.has_extension(".off") && job.is_text())) return false;
  job.scan.format = "OFF";
  const bool binary = keyword && keyword->rest == "BINARY";
  rest = binary ? job.file.bytes() : job.source().text;
  keyword = take_off_keyword(rest).value_or(OffKeyword{});
  if (binary) {
    job.add_points(read_binary_off(job, rest, *keyword));
    return true;
  }
  if (!keyword->rest.empty()) rest = {keyword->rest.data(), rest.data() + rest.size()};
  job.add_points(read_text_off(job, {job.source(), rest}, *keyword));
  return true;
}

}  // namespace splinecast::reading
