#include "fit/grid/ruler.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include <splinecast/error.hpp>

namespace splinecast::grid {
namespace {

/// Scales `mass` to sum to `total`, with no entry above its span's length: what a span cannot hold
/// goes to the others.
std::vector<double> capped_mass(const Marks& from, std::vector<double> mass, double total) {
  for (int round = 0; round < 30; ++round) {
    double held = 0, loose = 0;
    for (std::size_t j = 0; j < mass.size(); ++j) {
      const double cap = from[j + 1] - from[j];
      if (round > 0 && mass[j] >= cap) {
        held += mass[j] = cap;
      } else {
        loose += mass[j];
      }
    }
    if (loose <= 0 || (round > 0 && held + loose > total * (1 - 1e-9))) break;
    for (std::size_t j = 0; j < mass.size(); ++j) {
      if (round == 0 || mass[j] < from[j + 1] - from[j]) mass[j] *= (total - held) / loose;
    }
  }
  return mass;
}

/// The nearest rising sequence, by pooling adjacent violators.
void make_rising(std::vector<double>& values) {
  std::vector<double> means;
  std::vector<std::size_t> counts;
  for (const double value : values) {
    double mean = value;
    std::size_t count = 1;
    for (; !means.empty() && means.back() > mean; means.pop_back(), counts.pop_back()) {
      mean = (mean * count + means.back() * counts.back()) / (count + counts.back());
      count += counts.back();
    }
    means.push_back(mean);
    counts.push_back(count);
  }
  auto out = values.begin();
  for (std::size_t i = 0; i < means.size(); ++i) out = std::fill_n(out, counts[i], means[i]);
}

}  // namespace

Ruler::Ruler(const Sites& sites, int degree) : sites_(&sites), degree_(degree) {
  const std::size_t count = sites.at.size(), order = degree + 1;
  if (count < order) {
    throw DataError("degree " + std::to_string(degree) + " needs " + std::to_string(order) +
                    " samples along an axis, and there are " + std::to_string(count));
  }
  const bool odd = degree % 2 == 1;
  length_ = static_cast<double>(sites.periodic ? count : count - 1);
  first_ = sites.periodic ? (odd ? 1 : 1.5) : 0.5 * static_cast<double>(order);
  most_ = sites.periodic ? count - (odd ? 0 : 1) : count - degree;
  fewest_ = sites.periodic ? std::min(most_, std::max<std::size_t>(order, 3)) : 1;
}

double Ruler::parameter(double mark) const {
  const std::vector<double>& at = sites_->at;
  const auto i = static_cast<std::size_t>(std::clamp(mark, 0.0, length_ - 1));
  return std::lerp(at[i], i + 1 < at.size() ? at[i + 1] : 1.0, mark - static_cast<double>(i));
}

double Ruler::mark(double parameter) const {
  const std::vector<double>& at = sites_->at;
  const auto next =
      std::upper_bound(at.begin() + 1, at.end() - (sites_->periodic ? 0 : 1), parameter);
  const double before = next[-1], after = next == at.end() ? 1.0 : *next;
  return static_cast<double>(next - at.begin() - 1) + (parameter - before) / (after - before);
}

Axis Ruler::axis(const Marks& marks) const {
  std::vector<double> ends(marks.size());
  std::transform(marks.begin(), marks.end(), ends.begin(), [&](double m) { return parameter(m); });
  return make_axis(degree_, ends, sites_->periodic);
}

Marks Ruler::even(std::size_t spans) const { return share({0, length_}, {1}, spans); }

Marks Ruler::share(const Marks& from, const std::vector<double>& mass, std::size_t spans) const {
  const std::vector<double> held = capped_mass(from, mass, static_cast<double>(spans));
  const double each = std::accumulate(held.begin(), held.end(), 0.0) / static_cast<double>(spans);
  Marks marks{0};
  double passed = 0;
  for (std::size_t i = 1, j = 0; i < spans; ++i) {
    const double goal = each * static_cast<double>(i);
    while (j + 1 < held.size() && passed + held[j] < goal) passed += held[j++];
    marks.push_back(std::lerp(from[j], from[j + 1], (goal - passed) / held[j]));
  }
  marks.push_back(length_);
  return settle(std::move(marks));
}

Marks Ruler::settle(Marks marks) const {
  // Less its own index, a sequence with gaps of at least 1 is a rising one.
  const std::size_t inner = marks.size() - 2;
  std::vector<double> slack(inner);
  for (std::size_t i = 0; i < inner; ++i) slack[i] = marks[i + 1] - first_ - static_cast<double>(i);
  make_rising(slack);
  for (double& s : slack) s = std::clamp(s, 0.0, static_cast<double>(most_ - 1 - inner));
  for (std::size_t i = 1; i < inner;) {
    const double before = std::floor(slack[i - 1] + 0.5), after = std::floor(slack[i] + 0.5);
    if (slack[i] - slack[i - 1] >= kFreeGap - 1 || (before == slack[i - 1] && after == slack[i])) {
      ++i;
      continue;
    }
    slack[i - 1] = before;
    slack[i] = after;
    if (i > 1) --i;
  }
  for (std::size_t i = 0; i < inner; ++i) marks[i + 1] = slack[i] + first_ + static_cast<double>(i);
  return marks;
}

double Ruler::room_below(const Marks& marks, std::size_t i) const {
  const double gap = marks[i] - marks[i - 1];
  if (std::min(gap, marks[i + 1] - marks[i]) <= kFreeGap) return 0;
  return std::clamp(0.45 * (gap - kFreeGap), 0.0, marks[i] - first_);
}

double Ruler::room_above(const Marks& marks, std::size_t i) const {
  const double gap = marks[i + 1] - marks[i];
  if (std::min(gap, marks[i] - marks[i - 1]) <= kFreeGap) return 0;
  return std::clamp(0.45 * (gap - kFreeGap), 0.0, length_ - first_ - marks[i]);
}

}  // namespace splinecast::grid
