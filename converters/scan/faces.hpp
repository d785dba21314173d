#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "scan/job.hpp"

// What the readers of meshes share. They put the vertices in a patch, where normalise() acts on
// them, and the faces in the scan's polygons.
namespace splinecast::reading {

/// Collects a file's faces, within the limits, unless the user asks for points.
class Faces {
 public:
  explicit Faces(Job& job);

  bool wanted() const { return wanted_; }
  /// Fails if a header claims more faces than the limit.
  void expect(std::size_t count) const;
  /// Fails if the triangles that have been read pass it.
  void check(std::size_t triangles) const;
  void add(std::span<const std::uint32_t> face);
  /// The sharpness is cut to the range of a crease's.
  void add_crease(std::uint32_t from, std::uint32_t to, double sharpness);

 private:
  Polygons& polygons();

  Job& job_;
  bool wanted_;
  std::size_t triangles_ = 0;
};

inline constexpr const char* kSharpnessIsNumber = "a sharpness must be a number";

/// Whether a number is whole, and from 0 to just below `end`.
inline bool is_index_below(double value, double end) {
  return value >= 0 && value < end && value == std::floor(value);
}

/// "names vertex 12, but the file has 8, numbered from 0".
std::string no_such_vertex(double index, std::size_t count, int first);

/// Gives the polygons the patch's vertices, once these are final.
void place_vertices(Scan& scan);

}  // namespace splinecast::reading
