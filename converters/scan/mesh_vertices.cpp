// The vertices of STL and OBJ meshes.
#include <algorithm>
#include <numeric>
#include <tuple>

#include "scan/formats.hpp"
#include "scan/scalar.hpp"
#include "text/tokens.hpp"

namespace splinecast::reading {
namespace {

/// An STL file repeats a vertex for each of its triangles. The first of each is kept, in order.
void add_distinct_vertices(Job& job, std::vector<Point> points) {
  std::erase_if(points, [](const Point& p) { return !is_finite(p); });
  job.promised({points.size()});
  std::vector<std::uint32_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::uint32_t i) {
    return std::tuple(points[i].x, points[i].y, points[i].z, i);
  });
  for (std::size_t k = order.size() - 1; k > 0; --k) {
    if (points[order[k]] == points[order[k - 1]]) points[order[k]].x = kHole;
  }
  std::erase_if(points, [](const Point& p) { return !is_finite(p); });
  job.scan.format = "STL";
  job.scan.patches.push_back(make_samples(Kind::list, points));
}

/// The points of the lines that start with `keyword`.
std::vector<Point> points_after(Job& job, std::string_view keyword) {
  const text::Source& source = job.source();
  std::vector<Point> points;
  std::size_t lines = 0;
  for (std::string_view rest = source.text; !rest.empty();) {
    if (++lines % (1 << 16) == 0) {
      advance(job.progress, "reading",
              1 - static_cast<double>(rest.size()) / static_cast<double>(source.text.size()));
    }
    const std::string_view line = io::take_line(rest);
    text::Tokens tokens(source, line,
                        io::contains(line, ",") && !io::contains(line, ".") ? ',' : '.');
    if (lower_case(tokens.word()) != keyword) continue;
    Point& p = points.emplace_back();
    for (std::size_t k = 0; k < 3; ++k) {
      if (tokens.done()) tokens.fail("a vertex needs three coordinates");
      p[k] = tokens.number();
    }
  }
  return points;
}

}  // namespace

bool read_binary_stl(Job& job) {
  constexpr std::size_t kHeader = 84, kTriangle = 50, kNormal = 12;
  const std::string_view head = job.file.head();
  if (head.size() < kHeader) return false;
  const std::size_t count = load<std::uint32_t>(&head[80]), available = job.file.size() - kHeader;
  // Binary files too may start with "solid".
  const bool binary = job.head().find('\0') != std::string_view::npos;
  if (!binary || (count * kTriangle != available && job.file.extension() != ".stl")) return false;
  job.promised({3 * count});
  if (count * kTriangle > available) {
    job.fail("its header claims " + std::to_string(count) + " triangles, but " +
             std::to_string(available / kTriangle) + " follow; it may be cut short");
  }
  job.warn_of_surplus(available - count * kTriangle, kTriangle);
  const char* data = job.file.bytes().data() + kHeader + kNormal;
  std::vector<Point> points(3 * count);
  for (std::size_t i = 0; i < points.size(); ++i) {
    job.tick(i, points.size());
    for (std::size_t k = 0; k < 3; ++k)
      points[i][k] = load<float>(data + i / 3 * kTriangle + i % 3 * 12 + 4 * k);
  }
  add_distinct_vertices(job, std::move(points));
  return true;
}

bool read_text_stl(Job& job) {
  const std::string head = lower_case(io::trim(job.head()));
  if (!head.starts_with("solid") || !io::contains(head, "facet")) return false;
  const std::string_view text = io::trim(job.source().text);
  const std::string_view last = text.substr(text.find_last_of("\r\n") + 1);
  if (!lower_case(io::trim(last)).starts_with("end") || !io::contains(lower_case(last), "solid")) {
    job.source().fail(last, "the file ends without \"endsolid\"; it may be cut short");
  }
  add_distinct_vertices(job, points_after(job, "vertex"));
  return true;
}

bool read_obj_vertices(Job& job) {
  bool obj = job.file.extension() == ".obj";
  for (std::string_view head = job.head(); !obj && !head.empty();) {
    const std::vector<std::string_view> words = io::words_of(io::take_line(head));
    if (words.empty() || words[0].starts_with('#')) continue;
    if (!io::is_one_of(words[0], {"v", "vn", "vt", "o", "g", "s", "mtllib", "usemtl"}))
      return false;
    obj = words[0] == "v" && words.size() > 3 && text::read_cell(words[1]).is_number();
  }
  if (!obj) return false;
  job.scan.format = "OBJ";
  const std::vector<Point> points = points_after(job, "v");
  job.promised({points.size()});
  job.scan.patches.push_back(make_samples(Kind::list, points));
  return true;
}

}  // namespace splinecast::reading
