#include <splinecast/spline/axis.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <string>

#include <splinecast/error.hpp>

namespace splinecast {
namespace {

void check_axis_degree(int degree) {
  if (degree < 1 || degree > kMaxDegree) {
    throw DataError("the degree is " + std::to_string(degree) + ", and must be from 1 to " +
                    std::to_string(kMaxDegree));
  }
}

void check_knot_period(const Axis& axis) {
  const std::size_t count = axis.free_size();
  const double period = axis.end() - axis.start();
  const double slack = 1e-9 * period + 1e-14 * std::abs(axis.end());
  // The outermost knots do not act on the domain, and CAD systems write anything there.
  for (std::size_t i = 1; i + count + 1 < axis.knots.size(); ++i) {
    if (std::abs(axis.knots[i + count] - axis.knots[i] - period) > slack) {
      throw DataError("the knot intervals of a periodic axis do not repeat at knot " +
                      std::to_string(i + count));
    }
  }
}

}  // namespace

Axis make_axis(int degree, std::span<const double> breaks, bool periodic) {
  check_axis_degree(degree);
  if (breaks.size() < 2) throw DataError("an axis needs at least one span");
  const auto p = static_cast<std::size_t>(degree);
  const std::size_t spans = breaks.size() - 1;
  Axis axis{degree, std::vector<double>(breaks.size() + 2 * p), periodic};
  std::vector<double>& t = axis.knots;
  std::copy(breaks.begin(), breaks.end(), t.begin() + degree);
  const double period = breaks.back() - breaks.front();
  for (std::size_t k = 1; k <= p; ++k) {
    t[p - k] = periodic ? std::min(t[p - k + spans] - period, t[p - k + 1]) : breaks.front();
    t[p + spans + k] = periodic ? std::max(t[p + k] + period, t[p + spans + k - 1]) : breaks.back();
  }
  return axis;
}

Axis uniform_axis(int degree, std::size_t free_size, bool periodic) {
  check_axis_degree(degree);
  const std::size_t extra = periodic ? 0 : static_cast<std::size_t>(degree);
  if (free_size <= extra) {
    throw DataError(std::to_string(free_size) + " poles are too few for degree " +
                    std::to_string(degree));
  }
  std::vector<double> ends(free_size - extra + 1);
  for (std::size_t i = 0; i < ends.size(); ++i) {
    ends[i] = static_cast<double>(i) / static_cast<double>(ends.size() - 1);
  }
  return make_axis(degree, ends, periodic);
}

void validate(const Axis& axis) {
  check_axis_degree(axis.degree);
  const std::vector<double>& t = axis.knots;
  if (t.size() < 2 * axis.order()) {
    throw DataError(std::to_string(t.size()) + " knots are too few for degree " +
                    std::to_string(axis.degree) + ", which needs " +
                    std::to_string(2 * axis.order()));
  }
  std::size_t repeats = 0;
  for (std::size_t i = 0; i < t.size(); ++i) {
    const auto fail = [i](const char* cause) {
      throw DataError("knot " + std::to_string(i) + cause);
    };
    if (!std::isfinite(t[i])) fail(" is not a finite number");
    if (i > 0 && t[i] < t[i - 1]) fail(" is less than the one before it");
    repeats = i > 0 && t[i] == t[i - 1] ? repeats + 1 : 1;
    if (repeats > axis.order()) fail(" is repeated more than degree + 1 times");
  }
  if (!(axis.start() < axis.end()) || !std::isfinite(t.back() - t.front())) {
    throw DataError("the knots leave an empty or an unbounded domain");
  }
  if (axis.periodic) check_knot_period(axis);
}

std::vector<double> breaks(const Axis& axis) {
  std::vector<double> result(axis.knots.begin() + axis.degree, axis.knots.end() - axis.degree);
  result.erase(std::unique(result.begin(), result.end()), result.end());
  return result;
}

std::vector<double> greville(const Axis& axis) {
  std::vector<double> result(axis.size());
  for (std::size_t i = 0; i < result.size(); ++i) {
    const double* t = &axis.knots[i + 1];
    double offsets = 0;
    for (int k = 1; k < axis.degree; ++k) offsets += t[k] - t[0];
    result[i] = t[0] + offsets / axis.degree;
  }
  return result;
}

std::vector<double> even_parameters(const Axis& axis, std::size_t count) {
  std::vector<double> result(count, axis.start());
  for (std::size_t i = 1; i < count; ++i) {
    result[i] = std::lerp(axis.start(), axis.end(),
                          static_cast<double>(i) / static_cast<double>(count - 1));
  }
  return result;
}

std::vector<double> span_parameters(const Axis& axis, std::size_t parts, std::size_t least) {
  const std::vector<double> ends = breaks(axis);
  const std::size_t spans = ends.size() - 1;
  parts = std::max(parts, (least + spans - 1) / spans);
  std::vector<double> result;
  for (std::size_t i = 0; i < spans; ++i) {
    for (std::size_t k = 0; k < parts; ++k) {
      result.push_back(std::lerp(ends[i], ends[i + 1], static_cast<double>(k) / parts));
    }
  }
  result.push_back(ends.back());
  return result;
}

double into_domain(const Axis& axis, double t) {
  const double start = axis.start(), end = axis.end();
  if (t >= start && t <= end) return t;
  if (axis.periodic) t -= (end - start) * std::floor((t - start) / (end - start));
  return std::clamp(t, start, end);
}

std::size_t find_span(const Axis& axis, double t) {
  const double* knots = axis.knots.data();
  const double* first = knots + axis.degree;
  const double* last = knots + axis.size();
  const double* next = t < *last ? std::upper_bound(first, last, std::max(t, *first))
                                 : std::lower_bound(first, last, *last);
  return static_cast<std::size_t>(next - knots) - 1;
}

void basis(const Axis& axis, std::size_t span, double t, int derivatives, double* out) {
  const int p = axis.degree, order = p + 1;
  const double* knot = axis.knots.data() + span;
  if (derivatives > p) std::fill_n(out + order * order, (derivatives - p) * order, 0.0);
  // Cox-de Boor, one degree at a time. Derivative d branches off at degree p - d, and from there
  // on takes differences where the values take blends.
  out[0] = 1;
  for (int q = 1; q <= p; ++q) {
    const int lowest = p - q + 1, highest = std::min(derivatives, p);
    if (lowest <= highest) std::copy_n(out, q, out + lowest * order);
    std::array<double, kMaxDegree> inverse;
    double carry = 0;
    for (int k = 0; k < q; ++k) {
      const double left = knot[k + 1 - q], right = knot[k + 1];
      inverse[k] = 1 / (right - left);
      const double share = out[k] * inverse[k];
      out[k] = carry + (right - t) * share;
      carry = (t - left) * share;
    }
    out[q] = carry;
    for (int d = lowest; d <= highest; ++d) {
      double* row = out + d * order;
      carry = 0;
      for (int k = 0; k < q; ++k) {
        const double share = q * row[k] * inverse[k];
        row[k] = carry - share;
        carry = share;
      }
      row[q] = carry;
    }
  }
}

}  // namespace splinecast
