// Leica's PTX: for each scan its size, its pose, and its points column by column, in metres.
#include <fmt/core.h>

#include "io/memory.hpp"
#include "scan/formats.hpp"
#include "text/tokens.hpp"

namespace splinecast::reading {
namespace {

bool starts_as_ptx(std::string_view head) {
  for (const std::size_t expected : {1, 1, 3, 3, 3, 3, 4}) {
    std::vector<std::string_view> words;
    while (words.empty() && !head.empty()) words = io::words_of(io::take_line(head));
    if (words.size() != expected || !text::read_cell(words[0]).is_number()) return false;
  }
  return true;
}

/// Reads one scan, and adds its valid points to `untransformed`. Returns whether its pose moves it.
bool read_ptx_scan(Job& job, text::Tokens& tokens, Box& untransformed) {
  const std::size_t columns = tokens.count(), rows = tokens.count();
  std::vector<double> line;
  // The scanner's position and axes repeat what the matrix says.
  for (int k = 0; k < 4; ++k) tokens.line(line, 3);
  // The matrix acts on row vectors: its rows are the images of the axes, then the translation.
  constexpr double kRounding = 1e-6;
  std::array<Point, 4> pose;
  for (Point& row : pose) {
    tokens.line(line, 4);
    row = {line[0], line[1], line[2]};
    if (std::abs(line[3] - (&row == &pose.back() ? 1 : 0)) > kRounding)
      tokens.fail("the matrix's last column must be 0 0 0 1, with the translation in its last row");
  }
  const std::size_t count = job.promised({rows, columns}, 6, tokens.rest().size());
  Array points = io::reserve_array({rows, columns}, 3);
  points.values.assign(3 * count, kHole);
  std::size_t width = 0;
  for (std::size_t i = 0; i < count; ++i) {
    job.tick(i, count);
    tokens.line(line, 0);
    if (line.size() < 3) tokens.fail("has fewer than the 3 values of a point");
    const Point p{line[0], line[1], line[2]};
    if (p == Point{} || !is_finite(p)) continue;
    if (width > 0 && line.size() != width) {
      tokens.fail(fmt::format("has {} values, but the other points have {}", line.size(), width));
    }
    width = line.size();
    untransformed.add(p);
    const Point placed = p.x * pose[0] + p.y * pose[1] + p.z * pose[2] + pose[3];
    for (std::size_t k = 0; k < 3; ++k) points.cell(i % rows * columns + i / rows)[k] = placed[k];
  }
  if (rows == 1 || columns == 1) points.shape = {count};
  job.add_points(std::move(points));
  return pose != std::array<Point, 4>{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {}}};
}

}  // namespace

bool read_ptx(Job& job) {
  if (!starts_as_ptx(job.head()) && job.file.extension() != ".ptx") return false;
  job.scan.format = "PTX";
  job.frame.millimetres = {1000, 1000, 1000};
  text::Tokens tokens(job.source(), job.source().text);
  Box untransformed;
  bool moved = false;
  while (!tokens.done()) moved = read_ptx_scan(job, tokens, untransformed) || moved;
  if (moved) {
    job.scan.file_bounds = untransformed;
    job.note("The scanner's transform was applied.");
  }
  job.name_patches("scan");
  return true;
}

}  // namespace splinecast::reading
