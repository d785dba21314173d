#include <cmath>

#include <gtest/gtest.h>

#include "mesh/layout/remesh.hpp"

namespace splinecast::meshing {
namespace {

/// A torus of radii 0.27 and 0.08, whose diagonal is about 1.
Surface ring_surface() {
  constexpr Index kRound = 60, kAcross = 20;
  Mesh mesh;
  const auto at = [](Index i, Index j) { return i % kRound * kAcross + j % kAcross; };
  for (Index i = 0; i < kRound; ++i) {
    for (Index j = 0; j < kAcross; ++j) {
      const double u = 360 * kDegree * i / kRound, v = 360 * kDegree * j / kAcross;
      const double radius = 0.27 + 0.08 * std::cos(v);
      mesh.vertices.push_back({radius * std::cos(u), radius * std::sin(u), 0.08 * std::sin(v)});
      mesh.triangles.push_back({at(i, j), at(i + 1, j), at(i + 1, j + 1)});
      mesh.triangles.push_back({at(i, j), at(i + 1, j + 1), at(i, j + 1)});
    }
  }
  return {std::move(mesh), 1e-6};
}

/// Each triangle's centre goes to a living face, and comes back to where it was.
void expect_one_to_one(const BaseMesh& base) {
  for (Index t = 0; t < base.surface.triangles(); ++t) {
    const Site centre{t, {1.0 / 3, 1.0 / 3, 1.0 / 3}}, latest = base.atlas.latest(centre);
    ASSERT_TRUE(base.alive(latest.triangle));
    ASSERT_LT(distance(base.on_mesh(latest), base.position(centre)), 1e-5);
  }
}

TEST(Layout, RefiningAFaceIsLocalAndCanBeUndone) {
  constexpr double kTolerance = 0.002;
  Surface surface = ring_surface();
  const Features features = find_features(surface, {}, {}, kTolerance, {});
  BaseMesh base(surface, features);
  const double error = simplify(base, kTolerance, {}, {});
  const BaseMesh::State before = base.state();
  const Index face = before.living[0];
  const std::array<Index, 3> corners = base.faces[face].vertices;

  refine(base, std::array{face}, error);
  EXPECT_FALSE(base.alive(face));
  EXPECT_GT(base.size(), before.living.size());
  for (const auto& [v, vertex] : before.vertices) {
    if (std::ranges::count(corners, v) > 0) continue;
    EXPECT_EQ(distance(base.vertices[v].position, vertex.position), 0);
  }
  expect_one_to_one(base);

  base.restore(before);
  EXPECT_EQ(base.living(), before.living);
  expect_one_to_one(base);
}

}  // namespace
}  // namespace splinecast::meshing
