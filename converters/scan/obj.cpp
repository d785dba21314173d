// Wavefront's polygons, with OpenSubdiv's tags for creases and corners.
#include <fmt/core.h>

#include <charconv>

#include "scan/faces.hpp"
#include "scan/formats.hpp"
#include "scan/mesh_lines.hpp"

namespace splinecast::reading {
namespace {

constexpr const char* kCutFace = "the file ends within a face; it may be cut short";

class ObjMeshReader {
 public:
  explicit ObjMeshReader(Job& job) : job_(job), faces_(job) {}

  void run() {
    for_each_statement(job_, [&](const std::string& keyword, text::Tokens& tokens) {
      if (keyword == "v") points_.push_back(read_vertex(tokens));
      if (keyword == "f" && faces_.wanted()) read_face(tokens);
      if (keyword == "t" && faces_.wanted()) read_tag(tokens);
    });
    // A face may come before its vertices.
    if (highest_.count > points_.size()) {
      const auto index = static_cast<double>(highest_.count - 1 + highest_.first);
      job_.source().fail(highest_.place,
                         no_such_vertex(index, points_.size(), static_cast<int>(highest_.first)));
    }
    if (!unended_.empty() && job_.scan.polygons) check_last_face(*job_.scan.polygons);
    job_.promised({points_.size()});
    job_.scan.patches.push_back(make_samples(Kind::list, points_));
  }

 private:
  /// Takes an index from 0, which the file wrote as one from `first`.
  std::uint32_t use(std::size_t index, std::size_t first, std::string_view place) {
    if (index >= highest_.count) highest_ = {index + 1, first, place};
    return static_cast<std::uint32_t>(index);
  }

  /// Corners read "7", "7/2", "7//3" or "7/2/3". A negative number counts back from the last
  /// vertex.
  void read_face(text::Tokens& tokens) {
    face_.clear();
    std::ptrdiff_t most_slashes = 0, slashes = 0;
    std::string_view last = tokens.rest();
    while (!tokens.done()) {
      const std::string_view word = last = tokens.word();
      if (word == "\\") continue;
      std::string_view number = word.substr(0, word.find_first_of("/\\"));
      if (number.starts_with('+')) number.remove_prefix(1);
      std::int64_t index = 0;
      const auto [end, error] = std::from_chars(number.begin(), number.end(), index);
      if (error != std::errc() || end != number.end())
        tokens.fail(io::quote(word) + " is not the number of a vertex");
      const auto count = static_cast<std::int64_t>(points_.size());
      if (index == 0) tokens.fail("names vertex 0, but vertices are numbered from 1");
      if (index < -count)
        tokens.fail(fmt::format("names vertex {}, but only {} come before it", index, count));
      face_.push_back(
          use(static_cast<std::size_t>(index < 0 ? count + index : index - 1), 1, word));
      slashes = std::ranges::count(word, '/');
      most_slashes = std::max(most_slashes, slashes);
    }
    const std::string_view text = job_.source().text;
    const bool ends_file = io::trim({last.end(), text.end()}).empty();
    if (ends_file && (face_.size() < 3 || slashes < most_slashes || last.ends_with('\\')))
      job_.source().fail(last, kCutFace);
    if (last.end() == text.end() && slashes == 0) unended_ = last;
    faces_.add(face_);
  }

  /// A cut in the file's last number leaves that of another vertex, which as a rule is far away.
  void check_last_face(const Polygons& polygons) const {
    constexpr double kFarLonger = 3;
    if (10 * (std::size_t{face_.back()} + 1) > points_.size()) return;
    double longest = 0;
    for (std::size_t f = 0; f + 1 < polygons.size(); ++f) {
      const std::span<const std::uint32_t> face = polygons.face(f);
      for (const std::uint32_t v : face)
        longest = std::max(longest, distance(points_[v], points_[face[0]]));
    }
    if (longest > 0 && distance(points_[face_[0]], points_[face_.back()]) > kFarLonger * longest)
      job_.source().fail(unended_, kCutFace);
  }

  /// "t crease 2/1/0 4 5 2.5": the counts of integers, numbers and words, and then those. Vertices
  /// count from 0 here. There is one sharpness for all, or one for each edge or corner.
  void read_tag(text::Tokens& tokens) {
    const std::string_view name = tokens.word();
    if (name == "hole") job_.warn("its \"t hole\" tags were ignored, and those faces kept");
    if (name != "crease" && name != "corner") return;
    const std::size_t width = name == "crease" ? 2 : 1;
    const std::vector<std::string_view> counts = io::words_of(tokens.word(), "/");
    const auto count = [&](std::size_t k) {
      return k < counts.size() ? text::Tokens(job_.source(), counts[k]).count() : 0;
    };
    const std::size_t integers = count(0), numbers = count(1), tagged = integers / width;
    if (tagged == 0 || integers % width != 0 || (numbers != 1 && numbers != tagged) ||
        io::words_of(tokens.rest()).size() != integers + numbers) {
      tokens.fail(fmt::format("expected a tag such as \"t {}\"",
                              width == 2 ? "crease 2/1/0 4 5 2.5" : "corner 1/1/0 4 2.5"));
    }
    std::vector<std::uint32_t> vertices(integers);
    for (std::uint32_t& v : vertices) v = use(tokens.count(), 0, name);
    double sharpness = 0;
    for (std::size_t k = 0; k < tagged; ++k) {
      if (k < numbers) sharpness = tokens.number();
      if (std::isnan(sharpness)) tokens.fail(kSharpnessIsNumber);
      faces_.add_crease(vertices[k * width], vertices[k * width + width - 1], sharpness);
    }
  }

  Job& job_;
  Faces faces_;
  std::vector<Point> points_;
  std::vector<std::uint32_t> face_;
  /// The last face's last number, if the file ends with it.
  std::string_view unended_;
  /// How many vertices the indices so far need, and the index that needs most.
  struct {
    std::size_t count = 0, first = 0;
    std::string_view place{};
  } highest_;
};

}  // namespace

bool read_obj_mesh(Job& job) {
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
  ObjMeshReader(job).run();
  return true;
}

}  // namespace splinecast::reading
