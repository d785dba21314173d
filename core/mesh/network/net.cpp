#include "mesh/network/net.hpp"

#include <algorithm>
#include <cmath>

#include <splinecast/spline/refine.hpp>

#include "spline/blossom.hpp"

namespace splinecast::meshing {
namespace {

bool holds_knot(const std::vector<double>& knots, double t) {
  return std::ranges::any_of(knots, [&](double k) { return std::abs(k - t) < kSameParameter; });
}

bool is_inner(double t) { return t > kSameParameter && t < 1 - kSameParameter; }

}  // namespace

std::array<double, 2> span_at(const Axis& axis, double t) {
  const std::size_t span = find_span(axis, t);
  return {axis.knots[span], axis.knots[span + 1]};
}

Net::Net(const Layout& of) : layout(of), joints(joints_of(of)) {
  const Axis one_span = uniform_axis(3, 4);
  splines.assign(patches(), {{one_span, one_span}, std::vector<Point>(16)});
  for (const Layout::Seam& seam : layout.seams) {
    const Point &from = layout.nodes[seam.from].position, &to = layout.nodes[seam.to].position;
    splines.push_back({{one_span}, {from, from + (to - from) / 3, to + (from - to) / 3, to}});
  }
  number_unknowns();
  weld();
}

Net::Net(const Layout& of, std::vector<Spline> start, Exact exact)
    : layout(of), joints(joints_of(of)), splines(std::move(start)), exact_(std::move(exact)) {
  number_unknowns();
  weld();
}

std::size_t Net::patch_poles() const {
  std::size_t count = 0;
  for (std::size_t p = 0; p < patches(); ++p) count += splines[p].poles.size();
  return count;
}

const Net::Sum& Net::seam_pole(std::size_t seam, std::size_t pole) {
  std::vector<Sum>& own = sums_[of_seam(seam)];
  if (!own[pole].empty()) return own[pole];
  const Layout::Seam& line = layout.seams[seam];
  const auto fresh = [&](bool pinned) {
    const Plane* plane = line.planes.empty() ? nullptr : &layout.planes[line.planes[0]].plane;
    unknowns_.push_back({of_seam(seam), pole, pinned, plane});
    return Sum{{unknowns_.size() - 1, 1}};
  };
  if (pole > 0 && pole + 1 < own.size()) return own[pole] = fresh(line.straight);
  const std::size_t n = pole == 0 ? line.from : line.to;
  const Layout::Node& node = layout.nodes[n];
  if (node_sums_[n].empty()) {
    node_sums_[n] =
        node.on ? blossom(node.on->seam, node.on->at, {node.on->at, node.on->at, node.on->at})
                : fresh(node.pinned);
  } else if (!node.on && !line.planes.empty()) {
    unknowns_[node_sums_[n][0].unknown].plane = &layout.planes[line.planes[0]].plane;
  }
  return own[pole] = node_sums_[n];
}

Net::Sum Net::blossom(std::size_t seam, double within, const std::array<double, 3>& at) {
  constexpr double kNothing = 1e-13;
  const Axis& axis = splines[of_seam(seam)].axes[0];
  const std::size_t first = find_span(axis, within) - 3;
  std::array<double, 4> weights{};
  blossom_weights(axis, first + 3, at, weights.data());
  Sum sum;
  for (std::size_t i = 0; i < 4; ++i) {
    if (std::abs(weights[i]) < kNothing) continue;
    for (const Term& term : seam_pole(seam, first + i))
      sum.push_back({term.unknown, weights[i] * term.weight});
  }
  return sum;
}

void Net::number_unknowns() {
  unknowns_.clear();
  node_sums_.assign(layout.nodes.size(), {});
  sums_.clear();
  for (const Spline& spline : splines) sums_.emplace_back(spline.poles.size());
  for (std::size_t s = 0; s < layout.seams.size(); ++s) {
    for (std::size_t pole = 0; pole < seam(s).poles.size(); ++pole) seam_pole(s, pole);
  }
  for (std::size_t p = 0; p < patches(); ++p) {
    const Spline& patch = splines[p];
    for (std::size_t k = 0; k < 4; ++k) {
      const SideOf side(layout, p, k);
      const std::size_t along = side.axis(), across = 1 - along, size = patch.axes[along].size();
      const std::size_t first =
          side.at_end() ? (patch.axes[across].size() - 1) * patch.stride(across) : 0;
      const std::vector<double>& knots = patch.axes[along].knots;
      for (std::size_t j = 0; j < size; ++j) {
        const std::size_t span = std::clamp<std::size_t>(j + 1, 3, size - 1);
        sums_[p][first + j * patch.stride(along)] = blossom(
            side.stretch.seam, side.on_seam((knots[span] + knots[span + 1]) / 2),
            {side.on_seam(knots[j + 1]), side.on_seam(knots[j + 2]), side.on_seam(knots[j + 3])});
      }
    }
    for (std::size_t pole = 0; pole < patch.poles.size(); ++pole) {
      if (!sums_[p][pole].empty()) continue;
      sums_[p][pole] = {{unknowns_.size(), 1}};
      unknowns_.push_back({p, pole, false, nullptr});
    }
  }
  if (exact_) pin_exact();
}

void Net::pin_exact() {
  const auto stays = [&](std::size_t s, std::size_t pole) {
    if (s >= patches()) return layout.seams[s - patches()].crease;
    const std::vector<double>&us = splines[s].axes[0].knots, &vs = splines[s].axes[1].knots;
    const std::size_t i = pole / splines[s].stride(0), j = pole % splines[s].stride(0);
    return exact_(s, {us[i], vs[j]}, {us[i + 4], vs[j + 4]});
  };
  for (std::size_t s = 0; s < splines.size(); ++s) {
    for (std::size_t pole = 0; pole < sums_[s].size(); ++pole) {
      if (!stays(s, pole)) continue;
      for (const Term& term : sums_[s][pole]) unknowns_[term.unknown].pinned = true;
    }
  }
}

void Net::weld() {
  std::vector<Point> values;
  values.reserve(unknowns_.size());
  for (const Unknown& unknown : unknowns_) {
    const Point& pole = splines[unknown.spline].poles[unknown.pole];
    values.push_back(unknown.plane && !unknown.pinned ? onto_planes(pole, {unknown.plane, 1})
                                                      : pole);
  }
  for (std::size_t s = 0; s < splines.size(); ++s) {
    for (std::size_t pole = 0; pole < sums_[s].size(); ++pole) {
      Point& point = splines[s].poles[pole] = {};
      for (const Term& term : sums_[s][pole]) point += term.weight * values[term.unknown];
    }
  }
}

/// Gives the sides their seams' new knots, and then the seams those that all their sides have.
void Net::share_knots(Knots& knots) const {
  const auto has = [&](std::size_t spline, std::size_t axis, double t) {
    return holds_knot(splines[spline].axes[axis].knots, t) || holds_knot(knots[spline][axis], t);
  };
  std::vector<std::vector<SideOf>> sides(layout.seams.size());
  for (std::size_t k = 0; k < 4 * patches(); ++k) {
    const SideOf side(layout, k / 4, k % 4);
    sides[side.stretch.seam].push_back(side);
    for (const double t : knots[of_seam(side.stretch.seam)][0]) {
      if (is_inner(side.on_axis(t))) knots[side.patch][side.axis()].push_back(side.on_axis(t));
    }
  }
  for (std::size_t s = 0; s < sides.size(); ++s) {
    for (const SideOf& side : sides[s]) {
      for (const double along : knots[side.patch][side.axis()]) {
        const double t = side.on_seam(along);
        const auto agrees = [&](const SideOf& other) {
          return !is_inner(other.on_axis(t)) || has(other.patch, other.axis(), other.on_axis(t));
        };
        if (!layout.seams[s].straight && std::ranges::all_of(sides[s], agrees))
          knots[of_seam(s)][0].push_back(t);
      }
    }
  }
}

std::vector<bool> Net::refine(Knots knots) {
  share_knots(knots);
  std::vector<bool> changed(splines.size());
  for (std::size_t s = 0; s < splines.size(); ++s) {
    for (std::size_t a = 0; a < splines[s].dimension(); ++a) {
      std::vector<double> fresh;
      for (const double t : knots[s][a]) {
        if (!holds_knot(splines[s].axes[a].knots, t) && !holds_knot(fresh, t)) fresh.push_back(t);
      }
      if (fresh.empty()) continue;
      std::ranges::sort(fresh);
      splines[s] = insert_knots(splines[s], a, fresh);
      changed[s] = true;
    }
  }
  number_unknowns();
  weld();
  return changed;
}

std::vector<bool> Net::with_neighbours(const std::vector<bool>& flagged) const {
  std::vector<bool> touched(layout.nodes.size()), found = flagged;
  const auto for_each_use = [&](const auto& visit) {
    for (const std::vector<Joint>& line : joints) {
      for (const Joint& joint : line) {
        for (const std::size_t node : joint.nodes) {
          visit(node, of_seam(joint.seam));
          for (const SideOf& side : joint.sides) visit(node, side.patch);
        }
      }
    }
  };
  for_each_use(
      [&](std::size_t node, std::size_t s) { touched[node] = touched[node] || flagged[s]; });
  for_each_use([&](std::size_t node, std::size_t s) { found[s] = found[s] || touched[node]; });
  for (std::size_t s = 0; s < joints.size(); ++s) {
    const auto enclosed = [&](const Joint& joint) {
      return !joint.sides.empty() && std::ranges::all_of(joint.sides, [&](const SideOf& side) {
        return found[side.patch];
      });
    };
    if (std::ranges::all_of(joints[s], enclosed)) found[of_seam(s)] = true;
  }
  return found;
}

engine::PoleMap Net::pole_map(const std::vector<bool>& active) const {
  constexpr std::size_t kHeld = ~std::size_t{0};
  std::vector<std::size_t> columns(unknowns_.size());
  for (std::size_t s = 0; s < splines.size(); ++s) {
    for (std::size_t pole = 0; !active[s] && pole < sums_[s].size(); ++pole) {
      for (const Term& term : sums_[s][pole]) columns[term.unknown] = kHeld;
    }
  }
  for (std::size_t u = 0, next = 0; u < columns.size(); ++u)
    columns[u] = columns[u] == kHeld || unknowns_[u].pinned ? kHeld : next++;
  engine::PoleMap map;
  for (std::size_t s = 0, row = 0; s < splines.size(); ++s) {
    for (std::size_t pole = 0; active[s] && pole < sums_[s].size(); ++pole, ++row) {
      for (const Term& term : sums_[s][pole]) {
        if (columns[term.unknown] != kHeld)
          map.push_back({row, columns[term.unknown], term.weight});
      }
    }
  }
  return map;
}

}  // namespace splinecast::meshing
