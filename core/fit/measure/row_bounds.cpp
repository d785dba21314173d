#include <algorithm>
#include <cmath>

#include "fit/measure/foot_equations.hpp"
#include "fit/measure/surface.hpp"
#include "fit/solve/grid_basis.hpp"
#include "spline/polynomial.hpp"

// A whole row shares its tangent planes' sums, and a site's own polynomials need no search for a
// span. NetSurface does neither, and these bounds are a quarter of a large grid's fit as it is.
namespace splinecast::engine {
namespace {

/// A bound is tight if its square is within this share of that of the distance to the plane.
constexpr double kTightBound = 0.1;

/// The poles' heights if their x and y are the lattice's, and else the poles.
Array net_to_measure(const Spline& spline, const Samples& samples) {
  const auto spans_unit = [](const Axis& a) {
    return !a.periodic && a.start() == 0 && a.end() == 1;
  };
  if (samples.lattice && spans_unit(spline.axes[0]) && spans_unit(spline.axes[1])) {
    Array heights(spline.shape(), 1);
    for (std::size_t i = 0; i < spline.poles.size(); ++i) heights.values[i] = spline.poles[i].z;
    if (make_spline(spline.axes, heights, samples).poles == spline.poles) return heights;
  }
  return homogeneous({spline.axes, spline.poles});
}

class RowBounds {
 public:
  RowBounds(const Spline& spline, const Samples& samples, const std::vector<Sites>& sites)
      : spline_(spline), samples_(samples), sites_(sites), net_(net_to_measure(spline, samples)) {
    for (std::size_t a = 0; a < 2; ++a) {
      const Axis& axis = spline.axes[a];
      const std::size_t order = axis.order();
      Taylor& taylor = taylor_[a];
      taylor = {collocation(axis, sites[a].at), collocation(axis, sites[a].at, 1),
                std::vector<double>(sites[a].at.size() * order * order)};
      taylor.values.columns = taylor.slopes.columns = axis.size();
      for (std::size_t i = 0; i < sites[a].at.size(); ++i) {
        taylor_basis(axis, taylor.values.first[i] + order - 1, into_domain(axis, sites[a].at[i]),
                     &taylor.coefficients[i * order * order]);
      }
    }
    tail_ = multiply(taylor_[1].values, net_, 1);
    slope_tail_ = multiply(taylor_[1].slopes, net_, 1);
  }

  void write(std::size_t begin, std::size_t end, double* squared) const {
    const std::size_t cells = samples_.values.shape[1], width = cells * net_.channels;
    const bool cubic = spline_.axes[0].degree == 3 && spline_.axes[1].degree == 3;
    const auto write_row = net_.channels == 1
                               ? (cubic ? &RowBounds::write_as<4, 1> : &RowBounds::write_as<0, 1>)
                               : (cubic ? &RowBounds::write_as<4, 3> : &RowBounds::write_as<0, 3>);
    std::vector<double> scratch(3 * width);
    for (std::size_t row = begin / cells; row < end / cells; ++row, squared += cells) {
      row_of(taylor_[0].values, row, tail_, 0, width, scratch.data());
      row_of(taylor_[0].slopes, row, tail_, 0, width, &scratch[width]);
      row_of(taylor_[0].values, row, slope_tail_, 0, width, &scratch[2 * width]);
      (this->*write_row)(row, squared, scratch.data());
    }
  }

 private:
  /// An axis's basis functions as polynomials about each site.
  struct Taylor {
    Stencil values, slopes;
    std::vector<double> coefficients;
  };

  /// Writes the basis at a site plus a shift, and returns its first pole. kOrder 0 means any order.
  template <std::size_t kOrder>
  std::size_t basis_near(std::size_t axis, std::size_t site, double shift, double* out) const {
    const Axis& on = spline_.axes[axis];
    const std::size_t order = kOrder > 0 ? kOrder : on.order(),
                      first = taylor_[axis].values.first[site];
    const double t = sites_[axis].at[site] + shift;
    if (t < on.knots[first + order - 1] || t > on.knots[first + order]) [[unlikely]] {
      const double inside = into_domain(on, t);
      const std::size_t span = find_span(on, inside);
      basis(on, span, inside, 0, out);
      return span + 1 - order;
    }
    const double* c = &taylor_[axis].coefficients[site * order * order];
    for (std::size_t k = 0; k < order; ++k) {
      double sum = c[(order - 1) * order + k];
      for (std::size_t d = order - 1; d-- > 0;) sum = sum * shift + c[d * order + k];
      out[k] = sum;
    }
    return first;
  }

  template <std::size_t kOrder, std::size_t kChannels>
  void write_as(std::size_t row, double* squared, const double* scratch) const {
    const std::size_t cells = samples_.values.shape[1], stride = net_.shape[1] * kChannels;
    const std::size_t order_u = kOrder > 0 ? kOrder : spline_.axes[0].order();
    const std::size_t order_v = kOrder > 0 ? kOrder : spline_.axes[1].order();
    const auto read = [&](std::size_t list, std::size_t j) {
      const double* at = scratch + (list * cells + j) * kChannels;
      if constexpr (kChannels == 1) return Point{0, 0, at[0]};
      return Point{at[0], at[1], at[2]};
    };
    const auto held = [&](std::size_t a, std::size_t site, double shift) {
      const Axis& on = spline_.axes[a];
      const double t = sites_[a].at[site];
      return on.periodic ? shift : std::clamp(shift, on.start() - t, on.end() - t);
    };
    // Heights are measured in a frame that follows the lattice from the sample's own cell.
    std::array<double, 2> extent{};
    for (std::size_t a = 0; kChannels == 1 && a < 2; ++a) {
      extent[a] = samples_.lattice->positions[a].back() - samples_.lattice->positions[a].front();
    }
    for (std::size_t j = 0; j < cells; ++j) {
      const std::size_t cell = row * cells + j;
      const Point target =
          kChannels == 1 ? Point{0, 0, samples_.values.values[cell]} : samples_.point(cell);
      const Point miss = target - read(0, j);
      Point du = read(1, j), dv = read(2, j);
      if constexpr (kChannels == 1) {
        du.x = extent[0];
        dv.y = extent[1];
      }
      const FootEquations step(du, dv, miss);
      const double share = 1 / step.determinant();
      const double free_u = step.numerator_u() * share, free_v = step.numerator_v() * share;
      if (!std::isfinite(free_u + free_v)) {
        squared[j] = -dot(miss, miss);
        continue;
      }
      const double shift_u = held(0, row, free_u), shift_v = held(1, j, free_v);
      std::array<double, (kOrder > 0 ? kOrder : kMaxDegree + 1)> bu, bv;
      const double* poles =
          net_.values.data() + basis_near<kOrder>(0, row, shift_u, bu.data()) * stride;
      poles += basis_near<kOrder>(1, j, shift_v, bv.data()) * kChannels;
      std::array<double, kChannels> sum{};
      for (std::size_t b = 0; b < order_v; ++b) {
        for (std::size_t c = 0; c < kChannels; ++c) {
          double column = 0;
          for (std::size_t a = 0; a < order_u; ++a)
            column += bu[a] * poles[a * stride + b * kChannels + c];
          sum[c] += bv[b] * column;
        }
      }
      Point foot{shift_u * extent[0], shift_v * extent[1], sum[kChannels - 1]};
      if constexpr (kChannels == 3) foot = {sum[0], sum[1], sum[2]};
      const double reached = dot(target - foot, target - foot);
      const double flat = dot(miss, miss) - free_u * step.mu - free_v * step.mv;
      const double bound = std::min(reached, dot(miss, miss));
      squared[j] = std::abs(reached - flat) <= kTightBound * reached ? bound : -bound;
    }
  }

  const Spline& spline_;
  const Samples& samples_;
  const std::vector<Sites>& sites_;
  std::array<Taylor, 2> taylor_;
  Array net_, tail_, slope_tail_;
};

}  // namespace

decltype(DistanceQuery::bounds) row_bounds(const Spline& spline, const Samples& samples,
                                           const std::vector<Sites>& sites) {
  return std::bind_front(&RowBounds::write, RowBounds(spline, samples, sites));
}

}  // namespace splinecast::engine
