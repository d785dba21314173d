#include "fit/solve/scattered_basis.hpp"

#include <algorithm>

#include <splinecast/parallel.hpp>

#include "spline/polynomial.hpp"
#include "spline/rows_simd.hpp"

namespace splinecast::engine {
namespace {

template <std::size_t Order>
using BasisValues = std::array<double, Order != 0 ? Order : kMaxDegree + 1>;
template <std::size_t N>
using Constant = std::integral_constant<std::size_t, N>;

/// Calls `work` with the order as a constant if both axes are cubic, and else with 0.
template <class Work>
auto with_order(const PowerBasis& u, const PowerBasis& v, const Work& work) {
  return u.order() == 4 && v.order() == 4 ? work(Constant<4>()) : work(Constant<0>());
}

/// Calls `add(begin, end, sums)` on parts of [0, count), and returns its largest answer. The parts
/// depend on the sizes alone, so the sums do not depend on the number of threads.
template <class Add>
double sum_in_parts(std::size_t count, Array& sums, const Add& add) {
  constexpr std::size_t kMostParts = 8, kLeastPart = 4096;
  const std::size_t parts =
      std::clamp<std::size_t>(count / (kLeastPart + sums.values.size() / 4), 1, kMostParts);
  const std::size_t chunk = count / parts + 1;
  std::vector<Array> others(parts - 1, parts > 1 ? sums : Array());
  std::vector<double> answers(parts);
  parallel_for(count, chunk, [&](std::size_t begin, std::size_t end) {
    Array& own = begin == 0 ? sums : others[begin / chunk - 1];
    answers[begin / chunk] = add(begin, end, own.values.data());
  });
  for (const Array& other : others) add_scaled(sums, 1, other);
  return std::ranges::max(answers);
}

}  // namespace

PowerBasis::PowerBasis(const Axis& axis) : order_(axis.order()), ends_(breaks(axis)) {
  constexpr std::size_t kLookupsPerSpan = 16;
  const std::size_t spans = ends_.size() - 1;
  coefficients_.resize(spans * order_ * order_);
  for (std::size_t s = 0; s < spans; ++s) {
    taylor_basis(axis, s + order_ - 1, 0.5 * (ends_[s] + ends_[s + 1]),
                 &coefficients_[s * order_ * order_]);
  }
  lookup_.resize(kLookupsPerSpan * spans + 1);
  for (std::size_t k = 0, s = 0; k < lookup_.size(); ++k) {
    const double t = static_cast<double>(k) / static_cast<double>(lookup_.size() - 1);
    while (s + 1 < spans && ends_[s + 1] <= t) ++s;
    lookup_[k] = s;
  }
}

template <std::size_t Order, bool Slopes>
[[gnu::always_inline]] inline std::size_t PowerBasis::evaluate(double t, double* values,
                                                               double* slopes) const {
  std::size_t s = lookup_[static_cast<int>(t * static_cast<int>(lookup_.size() - 1))];
  while (ends_[s + 1] < t) ++s;
  const std::size_t n = Order != 0 ? Order : order_;
  const double* powers = &coefficients_[s * n * n];
  const double x = t - 0.5 * (ends_[s] + ends_[s + 1]);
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

NetSurface::NetSurface(const std::vector<Axis>& axes, Array net)
    : u_(axes[0]), v_(axes[1]), net_(std::move(net)) {}

std::array<Point, 3> NetSurface::operator()(const Place& place) const {
  return with_order(u_, v_, [&](auto order) {
    const std::size_t p = order != 0 ? order : u_.order(), q = order != 0 ? order : v_.order();
    const std::size_t channels = net_.channels, stride = net_.shape[1] * channels;
    BasisValues<order> bu, bv, su, sv;
    const double* poles = net_.values.data() +
                          u_.evaluate<order, true>(place[0], bu.data(), su.data()) * stride +
                          v_.evaluate<order, true>(place[1], bv.data(), sv.data()) * channels;
    std::array<std::array<double, 3>, 3> sums{};
    for (std::size_t c = 0; c < channels; ++c) {
      double value = 0, du = 0, dv = 0;
      for (std::size_t b = 0; b < q; ++b) {
        double column = 0, rise = 0;
        for (std::size_t a = 0; a < p; ++a) {
          column += bu[a] * poles[a * stride + b * channels + c];
          rise += su[a] * poles[a * stride + b * channels + c];
        }
        value += bv[b] * column;
        du += bv[b] * rise;
        dv += sv[b] * column;
      }
      sums[c] = {value, du, dv};
    }
    const auto point = [&](std::size_t k) { return Point{sums[0][k], sums[1][k], sums[2][k]}; };
    return std::array{point(0), point(1), point(2)};
  });
}

ScatteredBasis::ScatteredBasis(std::vector<Axis> axes, std::span<const Place> places)
    : axes_(std::move(axes)), places_(places), u_(axes_[0]), v_(axes_[1]) {}

double ScatteredBasis::sweep(const Array& net, const Visit& visit, Array* sums) const {
  constexpr std::size_t kRun = 64;
  const auto part = [&](auto order, auto channels, std::size_t begin, std::size_t end, double* to) {
    const std::size_t p = order != 0 ? order : u_.order(), q = order != 0 ? order : v_.order();
    const std::size_t stride = net.shape[1] * channels;
    std::array<BasisValues<order>, kRun> bu, bv;
    std::array<std::size_t, kRun> firsts;
    std::array<double, kRun * channels> values;
    double largest = 0;
    for (std::size_t first = begin; first < end; first += kRun) {
      const std::size_t count = std::min(kRun, end - first);
      for (std::size_t k = 0; k < count; ++k) {
        firsts[k] = u_.evaluate<order>(places_[first + k][0], bu[k].data()) * stride +
                    v_.evaluate<order>(places_[first + k][1], bv[k].data()) * channels;
        for (std::size_t c = 0; c < channels; ++c) {
          const double* poles = &net.values[firsts[k] + c];
          double value = 0;
          for (std::size_t b = 0; b < q; ++b) {
            double column = 0;
            for (std::size_t a = 0; a < p; ++a)
              column += bu[k][a] * poles[a * stride + b * channels];
            value += bv[k][b] * column;
          }
          values[k * channels + c] = value;
        }
      }
      largest = std::max(largest, visit(first, count, values.data()));
      for (std::size_t k = 0; k < count * channels && sums != nullptr; ++k) {
        if (values[k] == 0) continue;
        const std::size_t i = k / channels;
        const BasisValues<order> along = bv[i];
        for (std::size_t a = 0; a < p; ++a) {
          double* row = to + firsts[i] + k % channels + a * stride;
          const double share = values[k] * bu[i][a];
          for (std::size_t b = 0; b < q; ++b) row[b * channels] += share * along[b];
        }
      }
    }
    return largest;
  };
  Array unused;
  if (sums != nullptr) *sums = Array(net.shape, net.channels);
  return sum_in_parts(places_.size(), sums != nullptr ? *sums : unused, [&](auto... range) {
    return with_order(u_, v_, [&](auto order) {
      return net.channels == 1 ? part(order, Constant<1>(), range...)
                               : part(order, Constant<3>(), range...);
    });
  });
}

NetMatrix ScatteredBasis::gram(const Array& weights) const {
  NetMatrix matrix(axes_);
  const std::size_t stride = matrix.terms.shape[1];
  sum_in_parts(places_.size(), matrix.terms, [&](std::size_t begin, std::size_t end, double* sums) {
    with_order(u_, v_, [&](auto order) {
      const std::size_t p = order != 0 ? order : u_.order(), q = order != 0 ? order : v_.order();
      const std::size_t width = 2 * q - 1;
      BasisValues<order> bu, bv;
      for (std::size_t k = begin; k < end; ++k) {
        const std::size_t i = u_.evaluate<order>(places_[k][0], bu.data());
        const std::size_t j = v_.evaluate<order>(places_[k][1], bv.data());
        const double weight = weights.values.empty() ? 1 : weights.values[k];
        for (std::size_t a = 0; a < p; ++a) {
          for (std::size_t r = a; r < p; ++r) {
            double* row = sums + ((i + a) * p + r - a) * stride + j * width + q - 1;
            for (std::size_t b = 0; b < q; ++b, row += width - 1) {
              const double share = weight * bu[a] * bu[r] * bv[b];
              for (std::size_t c = 0; c < q; ++c) row[c] += share * bv[c];
            }
          }
        }
      }
    });
    return 0.0;
  });
  return matrix;
}

}  // namespace splinecast::engine
