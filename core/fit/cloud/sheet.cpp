#include "fit/cloud/sheet.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <utility>

#include <splinecast/parallel.hpp>

#include "spline/polynomial.hpp"

namespace splinecast::cloud {
namespace {

template <std::size_t Order>
using BasisValues = std::array<double, Order != 0 ? Order : kMaxDegree + 1>;

/// The sum of what `add(begin, end, sums)` adds for each part of [0, count). The parts depend on
/// the sizes alone, so the sum does not depend on the number of threads.
template <class Add>
void sum_in_parts(std::size_t count, std::vector<double>& sums, const Add& add) {
  const std::size_t parts = std::clamp<std::size_t>(count / (4096 + sums.size() / 4), 1, 8);
  const std::size_t chunk = count / parts + 1;
  std::vector<std::vector<double>> others(parts - 1,
                                          std::vector<double>(parts > 1 ? sums.size() : 0));
  parallel_for(count, chunk, [&](std::size_t begin, std::size_t end) {
    add(begin, end, begin == 0 ? sums.data() : others[begin / chunk - 1].data());
  });
  for (const std::vector<double>& other : others) {
    for (std::size_t k = 0; k < sums.size(); ++k) sums[k] += other[k];
  }
}

}  // namespace

Point Sheet::offset(std::size_t index) const {
  Point p = at[index][0] * edges[0] + at[index][1] * edges[1];
  for (std::size_t c = 0; c < values.size(); ++c) p += values[c][index] * directions[c];
  return p;
}

Sheet Sheet::subset(std::span<const std::size_t> indices) const {
  Sheet part{origin, edges, directions, lengths, diagonal, {}, {}};
  part.values.resize(values.size());
  for (const std::size_t i : indices) {
    part.at.push_back(at[i]);
    for (std::size_t c = 0; c < values.size(); ++c) part.values[c].push_back(values[c][i]);
  }
  return part;
}

Spline sheet_spline(const SheetSurface& surface, const Sheet& sheet) {
  Spline spline{surface.axes, {}};
  const std::vector<double> along = greville(surface.axes[1]);
  for (const double u : greville(surface.axes[0])) {
    for (const double v : along) {
      Point p = u * sheet.edges[0] + v * sheet.edges[1];
      for (std::size_t c = 0; c < surface.nets.size(); ++c) {
        p += surface.nets[c][spline.poles.size()] * sheet.directions[c];
      }
      spline.poles.push_back(sheet.origin + p);
    }
  }
  return spline;
}

SheetBasis::Spans::Spans(const Axis& axis) : order(axis.order()), ends(breaks(axis)) {
  const std::size_t spans = ends.size() - 1;
  coefficients.resize(spans * order * order);
  for (std::size_t s = 0; s < spans; ++s) {
    taylor_basis(axis, s + order - 1, 0.5 * (ends[s] + ends[s + 1]),
                 &coefficients[s * order * order]);
  }
  lookup.resize(16 * spans + 1);
  for (std::size_t k = 0, s = 0; k < lookup.size(); ++k) {
    const double t = static_cast<double>(k) / static_cast<double>(lookup.size() - 1);
    while (s + 1 < spans && ends[s + 1] <= t) ++s;
    lookup[k] = s;
  }
}

inline std::size_t SheetBasis::Spans::find(double t) const {
  std::size_t s = lookup[static_cast<int>(t * static_cast<int>(lookup.size() - 1))];
  while (ends[s + 1] < t) ++s;
  return s;
}

template <std::size_t Order, bool Slopes>
[[gnu::always_inline]] inline std::size_t SheetBasis::Spans::evaluate(double t, double* values,
                                                                      double* slopes) const {
  const std::size_t n = Order != 0 ? Order : order, s = find(t);
  const double* powers = &coefficients[s * n * n];
  const double x = t - 0.5 * (ends[s] + ends[s + 1]);
  for (std::size_t k = 0; k < n; ++k) {
    double value = powers[(n - 1) * n + k], slope = 0;
    for (std::size_t d = n - 1; d-- > 0;) {
      slope = slope * x + value;
      value = value * x + powers[d * n + k];
    }
    values[k] = value;
    if constexpr (Slopes) slopes[k] = slope;
  }
  return s;
}

template <class Work>
auto SheetBasis::with_order(const Work& work) const {
  if (u_.order == 4 && v_.order == 4) return work(std::integral_constant<std::size_t, 4>());
  return work(std::integral_constant<std::size_t, 0>());
}

SheetBasis::SheetBasis(std::vector<Axis> axes)
    : axes_(std::move(axes)), u_(axes_[0]), v_(axes_[1]) {}

std::array<std::size_t, 2> SheetBasis::cell(const Place& place) const {
  return {u_.find(place[0]), v_.find(place[1])};
}

NetMatrix SheetBasis::gram(std::span<const Place> places, const Progress& progress) const {
  NetMatrix matrix(axes_);
  const std::size_t batch = 1 + (std::size_t{1} << 29U) / (matrix.terms() * matrix.terms());
  for (std::size_t first = 0; first < places.size(); first += batch) {
    advance(progress, "fitting", static_cast<double>(first) / static_cast<double>(places.size()));
    const auto some = places.subspan(first, std::min(batch, places.size() - first));
    sum_in_parts(some.size(), matrix.values, [&](std::size_t begin, std::size_t end, double* sums) {
      with_order([&](auto order) {
        const std::size_t p = order != 0 ? order : u_.order, q = order != 0 ? order : v_.order;
        const std::size_t width = 2 * q - 1, terms = p * width, columns = matrix.size[1];
        BasisValues<order> bu, bv;
        for (std::size_t k = begin; k < end; ++k) {
          const std::size_t i = u_.evaluate<order>(some[k][0], bu.data());
          const std::size_t j = v_.evaluate<order>(some[k][1], bv.data());
          for (std::size_t a = 0; a < p; ++a) {
            for (std::size_t b = 0; b < q; ++b) {
              double* row = sums + ((i + a) * columns + j + b) * terms + q - 1 - b;
              for (std::size_t r = a; r < p; ++r, row += width) {
                const double weight = bu[a] * bv[b] * bu[r];
                for (std::size_t c = 0; c < q; ++c) row[c] += weight * bv[c];
              }
            }
          }
        }
      });
    });
  }
  return matrix;
}

Net SheetBasis::gather(std::span<const Place> places, std::span<const double> values) const {
  const std::size_t columns = axes_[1].size();
  Net net(axes_[0].size() * columns);
  sum_in_parts(places.size(), net, [&](std::size_t begin, std::size_t end, double* sums) {
    with_order([&](auto order) {
      const std::size_t p = order != 0 ? order : u_.order, q = order != 0 ? order : v_.order;
      BasisValues<order> bu, bv;
      for (std::size_t k = begin; k < end; ++k) {
        double* row = sums + u_.evaluate<order>(places[k][0], bu.data()) * columns +
                      v_.evaluate<order>(places[k][1], bv.data());
        const double value = values[k];
        for (std::size_t a = 0; a < p; ++a, row += columns) {
          for (std::size_t b = 0; b < q; ++b) row[b] += value * bu[a] * bv[b];
        }
      }
    });
  });
  return net;
}

std::vector<double> SheetBasis::evaluate(std::span<const Place> places, const Net& net) const {
  const std::size_t columns = axes_[1].size();
  std::vector<double> values(places.size());
  parallel_for(places.size(), 8192, [&](std::size_t begin, std::size_t end) {
    with_order([&](auto order) {
      const std::size_t p = order != 0 ? order : u_.order, q = order != 0 ? order : v_.order;
      BasisValues<order> bu, bv;
      for (std::size_t k = begin; k < end; ++k) {
        const double* row = net.data() + u_.evaluate<order>(places[k][0], bu.data()) * columns +
                            v_.evaluate<order>(places[k][1], bv.data());
        double value = 0;
        for (std::size_t b = 0; b < q; ++b) {
          double column = 0;
          for (std::size_t a = 0; a < p; ++a) column += bu[a] * row[a * columns + b];
          value += bv[b] * column;
        }
        values[k] = value;
      }
    });
  });
  return values;
}

Channels SheetBasis::misses(const Sheet& sheet, const std::vector<Net>& nets) const {
  Channels all;
  for (std::size_t c = 0; c < nets.size(); ++c) {
    std::vector<double>& channel = all.emplace_back(evaluate(sheet.at, nets[c]));
    for (std::size_t i = 0; i < channel.size(); ++i) channel[i] -= sheet.values[c][i];
  }
  return all;
}

/// The surface's offset from the sheet's origin, and its derivatives in u and v.
template <std::size_t Order>
std::array<Point, 3> SheetBasis::tangents(const Sheet& sheet, const std::vector<Net>& nets,
                                          const Place& place) const {
  const std::size_t p = Order != 0 ? Order : u_.order, q = Order != 0 ? Order : v_.order;
  const std::size_t columns = axes_[1].size();
  BasisValues<Order> bu, bv, su, sv;
  const std::size_t first = u_.evaluate<Order, true>(place[0], bu.data(), su.data()) * columns +
                            v_.evaluate<Order, true>(place[1], bv.data(), sv.data());
  std::array jet{place[0] * sheet.edges[0] + place[1] * sheet.edges[1], sheet.edges[0],
                 sheet.edges[1]};
  for (std::size_t c = 0; c < nets.size(); ++c) {
    double value = 0, du = 0, dv = 0;
    for (std::size_t b = 0; b < q; ++b) {
      double column = 0, rise = 0;
      for (std::size_t a = 0; a < p; ++a) {
        column += bu[a] * nets[c][first + a * columns + b];
        rise += su[a] * nets[c][first + a * columns + b];
      }
      value += bv[b] * column;
      du += bv[b] * rise;
      dv += sv[b] * column;
    }
    jet[0] += value * sheet.directions[c];
    jet[1] += du * sheet.directions[c];
    jet[2] += dv * sheet.directions[c];
  }
  return jet;
}

// Gauss-Newton from the point's own parameters, with steps halved until they help.
double SheetBasis::distance(const Sheet& sheet, const std::vector<Net>& nets,
                            std::size_t index) const {
  return with_order([&](auto order) {
    const Point target = sheet.offset(index);
    Place best = sheet.at[index], step{};
    double least = Box::kFar;
    for (int trial = 0; trial < 12; ++trial) {
      const Place place{std::clamp(best[0] + step[0], 0.0, 1.0),
                        std::clamp(best[1] + step[1], 0.0, 1.0)};
      const auto [point, du, dv] = tangents<order>(sheet, nets, place);
      const Point miss = target - point;
      if (!(dot(miss, miss) < least)) {
        step = {step[0] / 2, step[1] / 2};
        continue;
      }
      least = dot(miss, miss);
      best = place;
      const double uu = dot(du, du), uv = dot(du, dv), vv = dot(dv, dv);
      const double mu = dot(miss, du), mv = dot(miss, dv), area = uu * vv - uv * uv;
      step = {(vv * mu - uv * mv) / area, (uu * mv - uv * mu) / area};
      const auto blocked = [&](std::size_t a) { return best[a] == (step[a] < 0 ? 0 : 1); };
      if (blocked(0) || blocked(1)) step = blocked(0) ? Place{0, mv / vv} : Place{mu / uu, 0};
      if (!(step[0] * mu + step[1] * mv > 1e-4 * least)) break;
    }
    return std::sqrt(least);
  });
}

}  // namespace splinecast::cloud
