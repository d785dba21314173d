#include "mesh/layout/base_mesh.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace splinecast::meshing {
namespace {

/// A sliver keeps this angle when it is laid flat, so that it has points of its own in a chart.
constexpr double kLeastAngle = 1e-4;

}  // namespace

void Quadric::add(const Plane& plane, double weight) {
  const std::array row{plane.normal.x, plane.normal.y, plane.normal.z, plane.height({})};
  for (std::size_t i = 0, k = 0; i < 4; ++i) {
    for (std::size_t j = i; j < 4; ++j) terms[k++] += (i == j ? 1 : 2) * weight * row[i] * row[j];
  }
  area += weight;
}

void Quadric::add(const Quadric& other, double share) {
  for (std::size_t k = 0; k < terms.size(); ++k) terms[k] += share * other.terms[k];
  area += share * other.area;
}

double Quadric::sum_at(const Point& p) const {
  const std::array<double, 10>& t = terms;
  return std::max(0.0, p.x * (t[0] * p.x + t[1] * p.y + t[2] * p.z + t[3]) +
                           p.y * (t[4] * p.y + t[5] * p.z + t[6]) + p.z * (t[7] * p.z + t[8]) +
                           t[9]);
}

BaseMesh::BaseMesh(const Surface& original, const Features& lines)
    : surface(original),
      features(lines),
      atlas(original.triangles()),
      sectors_(2 * lines.chains.size()) {
  for (std::size_t v = 0; v < surface.mesh.vertices.size(); ++v)
    vertices.push_back({surface.mesh.vertices[v], {}, {}, kNone, features.corners[v]});
  for (Index t = 0; t < surface.triangles(); ++t) {
    faces.push_back({surface.mesh.triangles[t], {kNone, kNone, kNone}, surface.areas[t]});
    alive_.push_back(features.planes.of_triangle[t] == kNone);
    if (!alive_[t]) continue;
    ++size_;
    for (const Index v : faces[t].vertices) {
      vertices[v].faces.push_back(t);
      vertices[v].quadric.add(Plane{vertices[v].position, surface.normals[t]},
                              surface.areas[t] / 3);
    }
  }
  // The planes on the two sides of a knife edge are all but one, and would let it retreat.
  for (Index h = 0; h < surface.halfedges(); ++h) {
    if (!alive_[h / 3] || surface.dihedral(h) < 90 * kDegree) continue;
    const Plane wall{surface.start(h),
                     unit_or_zero(cross(surface.along(h), surface.normals[h / 3]))};
    for (const Index v : {surface.from(h), surface.to(h)})
      vertices[v].quadric.add(wall, surface.areas[h / 3]);
  }
  for (Index c = 0; c < features.chains.size(); ++c) {
    const Chain& chain = features.chains[c];
    for (std::size_t k = 0; !chain.free() && k < chain.halfedges.size(); ++k) {
      const Index h = chain.halfedges[k];
      for (const Index side : {h, surface.opposite[h]}) {
        if (side != kNone) faces[side / 3].segments[side % 3] = segments.size();
      }
      segments.push_back(
          {c, {surface.from(h), surface.to(h)}, {chain.path.arcs[k], chain.path.arcs[k + 1]}});
      if (k > 0) vertices[surface.from(h)].chain = c;
    }
  }
  for (Index v = 0; v < vertices.size(); ++v) {
    if (!vertices[v].corner) continue;
    for (const Fan& fan : fans(v)) {
      const std::vector<double> raw = raw_angles(v, fan);
      sectors_[sector_key(v, fan)] =
          std::min(2 * std::numbers::pi, std::accumulate(raw.begin(), raw.end(), 0.0));
    }
  }
}

std::vector<Index> BaseMesh::living() const {
  std::vector<Index> found;
  for (Index f = 0; f < faces.size(); ++f) {
    if (alive_[f]) found.push_back(f);
  }
  return found;
}

std::array<Point, 3> BaseMesh::corners(const std::array<Index, 3>& face) const {
  return {vertices[face[0]].position, vertices[face[1]].position, vertices[face[2]].position};
}

Point BaseMesh::position(const Site& original) const {
  Point point;
  for (Index k = 0; k < 3; ++k)
    point += original.weights[k] * surface.start(3 * original.triangle + k);
  return point;
}

Index BaseMesh::face_along(Index from, Index to) const {
  const bool fewer = vertices[from].faces.size() <= vertices[to].faces.size();
  for (const Index f : vertices[fewer ? from : to].faces) {
    const std::size_t k = faces[f].corner_of(from);
    if (faces[f].vertices[k] == from && faces[f].vertices[(k + 1) % 3] == to) return f;
  }
  return kNone;
}

bool BaseMesh::joined(Index a, Index b) const {
  return face_along(a, b) != kNone || face_along(b, a) != kNone;
}

std::vector<BaseMesh::Fan> BaseMesh::fans(Index v) const {
  const Vertex& vertex = vertices[v];
  const bool closed = vertex.chain == kNone && !vertex.corner;
  std::vector<Fan> found;
  for (const Index first : vertex.faces) {
    const Index segment = faces[first].segments[faces[first].corner_of(v)];
    if (closed ? !found.empty() : segment == kNone) continue;
    Fan& fan = found.emplace_back();
    fan.first_segment = segment;
    fan.faces.reserve(vertex.faces.size());
    fan.ring.reserve(vertex.faces.size() + 1);
    for (Index f = first;;) {
      const std::size_t k = faces[f].corner_of(v);
      const Index last = faces[f].vertices[(k + 2) % 3];
      fan.faces.push_back(f);
      fan.ring.push_back(faces[f].vertices[(k + 1) % 3]);
      fan.last_segment = faces[f].segments[(k + 2) % 3];
      if (fan.last_segment != kNone) {
        fan.ring.push_back(last);
        break;
      }
      f = face_along(v, last);
      if (f == first) break;
    }
  }
  return found;
}

std::size_t BaseMesh::sector_key(Index v, const Fan& fan) const {
  const Segment& segment = segments[fan.first_segment];
  return 2 * segment.chain + (segment.ends[0] == v ? 0 : 1);
}

double BaseMesh::sector(Index v, const Fan& fan) const {
  if (vertices[v].corner) return sectors_[sector_key(v, fan)];
  return (fan.closed() ? 2 : 1) * std::numbers::pi;
}

std::vector<double> BaseMesh::raw_angles(Index v, const Fan& fan) const {
  std::vector<double> raw(fan.faces.size());
  const auto spoke = [&](std::size_t k) {
    return vertices[fan.ring[k % fan.ring.size()]].position - vertices[v].position;
  };
  for (std::size_t k = 0; k < raw.size(); ++k)
    raw[k] = std::max(kLeastAngle, angle_between(spoke(k), spoke(k + 1)));
  return raw;
}

std::vector<double> BaseMesh::angles(Index v, const Fan& fan) const {
  std::vector<double> scaled = raw_angles(v, fan);
  const double scale = sector(v, fan) / std::accumulate(scaled.begin(), scaled.end(), 0.0);
  for (double& angle : scaled) angle *= scale;
  return scaled;
}

std::vector<Point> BaseMesh::flatten(Index v, const Fan& fan) const {
  const std::vector<double> turns = angles(v, fan);
  std::vector<Point> flat(fan.ring.size());
  double angle = 0;
  for (std::size_t k = 0; k < flat.size(); angle += turns[k++ % turns.size()]) {
    flat[k] = distance(vertices[fan.ring[k]].position, vertices[v].position) *
              Point{std::cos(angle), std::sin(angle)};
  }
  if (fan.closed()) return flat;
  // The chain is laid out by its arc length, so that the fans on its two sides agree.
  const auto arc = [&](Index s) { return segments[s].arcs[1] - segments[s].arcs[0]; };
  const double ahead = arc(fan.first_segment), behind = arc(fan.last_segment);
  const double scale = (flat.front().x - flat.back().x) / (ahead + behind);
  flat.front() = {scale * ahead};
  flat.back() = {-scale * behind};
  return flat;
}

std::array<Point, 4> BaseMesh::unfold(Index a, Index b, Index c, Index d) const {
  const Point origin = vertices[a].position, hinge = vertices[b].position - origin;
  const Point along = unit_or_zero(hinge);
  const auto apex = [&](Index v, double side) {
    if (v == kNone) return Point{};
    const Point offset = vertices[v].position - origin;
    return Point{dot(offset, along),
                 side * std::max(norm(cross(offset, along)), kLeastAngle * norm(hinge))};
  };
  return {Point{}, Point{norm(hinge)}, apex(c, 1), apex(d, -1)};
}

void BaseMesh::apply(const Edit& edit, Index first_new_segment) {
  const auto segment_of = [&](Index from, Index to) {
    for (Index s = first_new_segment; s < segments.size(); ++s) {
      if (segments[s].ends == std::array{from, to} || segments[s].ends == std::array{to, from})
        return s;
    }
    for (const Index f : edit.old_faces) {
      const std::size_t k = faces[f].corner_of(from);
      if (faces[f].vertices[k] == from && faces[f].vertices[(k + 1) % 3] == to)
        return faces[f].segments[k];
    }
    return kNone;
  };
  double area = 0, drawn = 0;
  for (const Index f : edit.old_faces) {
    area += faces[f].area;
    alive_[f] = false;
    for (const Index v : faces[f].vertices) std::erase(vertices[v].faces, f);
  }
  for (const Drawing& drawing : edit.after) drawn += twice_area(drawing);
  for (std::size_t n = 0; n < edit.new_faces.size(); ++n) {
    Face face{edit.new_faces[n]};
    for (std::size_t k = 0; k < 3; ++k) {
      face.segments[k] = segment_of(face.vertices[k], face.vertices[(k + 1) % 3]);
      vertices[face.vertices[k]].faces.push_back(faces.size());
    }
    face.area = area * twice_area(edit.after[n]) / drawn;
    faces.push_back(face);
    alive_.push_back(true);
  }
  size_ = size_ + edit.new_faces.size() - edit.old_faces.size();
  atlas.add_chart(edit.old_faces, edit.before, edit.after);
}

BaseMesh::State BaseMesh::state() const {
  State now{{}, living(), segments, vertices.size(), faces.size()};
  for (Index v = 0; v < vertices.size(); ++v) {
    if (!vertices[v].faces.empty()) now.vertices.emplace_back(v, vertices[v]);
  }
  return now;
}

void BaseMesh::restore(State state) {
  vertices.resize(state.vertex_count);
  segments = std::move(state.segments);
  faces.resize(state.face_count);
  alive_.resize(state.face_count);
  atlas.undo_from(state.face_count);
  for (auto& [v, vertex] : state.vertices) vertices[v] = std::move(vertex);
  for (const Index f : state.living) alive_[f] = true;
  size_ = state.living.size();
}

}  // namespace splinecast::meshing
