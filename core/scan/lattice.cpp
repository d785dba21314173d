#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>

#include "scan/structure.hpp"
#include "spline/extent.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// With more cells than this for each point, the points only have rounded coordinates.
constexpr std::size_t kMostCellsPerPoint = 25;
/// As shares of the usual step: a gap that parts two lines, though their points scatter, and how
/// far a line of an even lattice may be from its place.
constexpr double kGapBetweenLines = 0.3, kLineOffset = 0.1;

/// The lattice lines on which the points' coordinates along one direction gather.
class LatticeLines {
 public:
  /// A point's coordinate is its product with `direction`.
  LatticeLines(const Samples& list, const Point& direction) : list_(list), direction_(direction) {
    Extent all;
    for (std::size_t i = 0; i < list.size(); ++i) all.add(coordinate(i));
    if (!(all.high > all.low) || !std::isfinite(all.high - all.low)) return;
    const std::size_t bins =
        std::max(std::clamp<std::size_t>(32 * list.size(), 4096, 1U << 16U), list.size() / 16);
    low_ = all.low;
    scale_ = static_cast<double>(bins - 1) / (all.high - all.low);
    if (!std::isfinite(scale_)) return;
    bins_.resize(bins);
    for (std::size_t i = 0; i < list.size(); ++i) {
      const double t = coordinate(i);
      if (!std::isnan(t)) bins_[bin(t)].add(t);
    }
  }

  /// Numbers the lines and returns their count. `loose` joins coordinates that scatter by a small
  /// part of the usual step; otherwise only rounding is forgiven, and steps may be of any size.
  std::size_t gather(bool loose) {
    if (bins_.empty()) return 0;
    const double least = loose ? kGapBetweenLines * usual_gap() : 1e-3 / scale_;
    lines_.clear();
    line_.assign(bins_.size(), 0);
    for (std::size_t b = 0; b < bins_.size(); ++b) {
      if (bins_[b].low > bins_[b].high) continue;
      if (lines_.empty() || bins_[b].low - lines_.back().high > least) lines_.push_back(bins_[b]);
      lines_.back().high = bins_[b].high;
      line_[b] = static_cast<std::uint32_t>(lines_.size() - 1);
    }
    return lines_.size();
  }

  /// Leaves room for the lines that an even lattice lacks, and returns the new count.
  std::size_t reopen_gaps() {
    const std::vector<std::uint32_t> numbers = number_with_gaps(lines_);
    for (std::uint32_t& line : line_) line = numbers[line];
    return numbers.back() + 1;
  }

  /// NaN for a point without a place.
  double coordinate(std::size_t index) const {
    const double* p = list_.values.cell(index);
    double t = 0;
    for (std::size_t c = 0; c < 3; ++c) t += direction_[c] == 0 ? 0 : direction_[c] * p[c];
    return std::isfinite(t) ? t : std::numeric_limits<double>::quiet_NaN();
  }
  std::size_t line(double t) const { return line_[bin(t)]; }

 private:
  std::size_t bin(double t) const { return static_cast<std::size_t>((t - low_) * scale_); }

  /// The gap between coordinates of which the larger ones make up half of all the gaps.
  double usual_gap() const {
    std::vector<double> gaps;
    double last = bins_.front().high;
    for (const Extent& b : bins_) {
      if (b.low > b.high) continue;
      if (b.low > last) gaps.push_back(b.low - last);
      last = b.high;
    }
    const auto sum_above = [&](double least) {
      return std::transform_reduce(gaps.begin(), gaps.end(), 0.0, std::plus<>(),
                                   [&](double gap) { return gap >= least ? gap : 0; });
    };
    const double all = sum_above(0);
    double usual = all;
    while (usual > 0 && sum_above(usual) < 0.5 * all) usual /= 1.5;
    return usual;
  }

  /// An even lattice keeps a number for each line that has no points. An uneven one has no gaps.
  static std::vector<std::uint32_t> number_with_gaps(const std::vector<Extent>& lines) {
    std::vector<std::uint32_t> plain(lines.size()), spaced{0};
    std::iota(plain.begin(), plain.end(), 0);
    std::vector<double> steps;
    for (std::size_t i = 1; i < lines.size(); ++i) {
      steps.push_back(0.5 * (lines[i].low - lines[i - 1].low + lines[i].high - lines[i - 1].high));
    }
    std::vector<double> sorted = steps;
    const double unit = select_quantile(sorted, 0.5);
    std::size_t gaps = 0;
    for (const double step : steps) {
      const double count = std::round(step / unit);
      if (count < 1 || count > 4.0 * static_cast<double>(lines.size()) ||
          std::abs(step / unit - count) > kLineOffset) {
        return plain;
      }
      gaps += count > 1 ? 1 : 0;
      spaced.push_back(spaced.back() + static_cast<std::uint32_t>(count));
    }
    return 5 * gaps <= steps.size() && spaced.back() < 5 * lines.size() ? spaced : plain;
  }

  const Samples& list_;
  Point direction_;
  double low_ = 0, scale_ = 0;
  std::vector<Extent> bins_, lines_;
  std::vector<std::uint32_t> line_;
};

/// How a list walks over a lattice.
struct LatticeWalk {
  /// Steps from one point to the next that keep the line of each direction.
  std::array<std::size_t, 2> kept{};
  /// Steps that go down along each direction, less those that go up.
  std::array<std::ptrdiff_t, 2> falls{};
  std::size_t points = 0, single_steps = 0, squares = 0;
};

/// Empty if two different points share a cell.
std::optional<LatticeWalk> walk_lattice(const Samples& list,
                                        const std::array<LatticeLines, 2>& lines,
                                        const std::array<std::size_t, 2>& counts,
                                        std::vector<std::uint32_t>& owners) {
  LatticeWalk walk;
  owners.assign(counts[0] * counts[1], 0);
  std::array<std::size_t, 2> last{};
  for (std::size_t i = 0; i < list.size(); ++i) {
    const double a = lines[0].coordinate(i), b = lines[1].coordinate(i);
    if (std::isnan(a) || std::isnan(b)) continue;
    const std::array at{lines[0].line(a), lines[1].line(b)};
    std::uint32_t& owner = owners[at[0] * counts[1] + at[1]];
    if (owner != 0) {
      if (list.point(owner - 1) != list.point(i)) return {};
      continue;
    }
    owner = static_cast<std::uint32_t>(i + 1);
    std::size_t stride = 0;
    for (std::size_t d = 0; d < 2 && walk.points > 0; ++d) {
      walk.kept[d] += at[d] == last[d] ? 1 : 0;
      walk.falls[d] += (at[d] < last[d] ? 1 : 0) - (at[d] > last[d] ? 1 : 0);
      stride += std::max(at[d], last[d]) - std::min(at[d], last[d]);
    }
    walk.single_steps += stride == 1 ? 1 : 0;
    last = at;
    ++walk.points;
  }
  for (std::size_t i = 0; i + 1 < counts[0]; ++i) {
    const std::uint32_t *row = &owners[i * counts[1]], *next = row + counts[1];
    for (std::size_t j = 0; j + 1 < counts[1]; ++j) {
      walk.squares += std::min({row[j], row[j + 1], next[j], next[j + 1]}) != 0 ? 1 : 0;
    }
  }
  return walk;
}

/// A polygon with round coordinates also lies on a lattice, but it fills few squares of it.
bool covers_an_area(const LatticeWalk& walk, const std::array<std::size_t, 2>& counts) {
  if (20 * walk.squares < walk.points) return false;
  if (walk.points < 24 && 4 * walk.points < 3 * counts[0] * counts[1]) return false;
  return std::min(counts[0], counts[1]) > 2 || walk.single_steps + 1 < walk.points;
}

/// The grid keeps the list's order of rows and columns, if it has one.
Samples place_on_lattice(const Samples& list, const std::vector<std::uint32_t>& owners,
                         const std::array<std::size_t, 2>& counts, const LatticeWalk& walk) {
  const std::size_t slow = 2 * walk.kept[1] > walk.points && walk.kept[1] > walk.kept[0] ? 1 : 0;
  const std::size_t fast = 1 - slow;
  const bool ordered = 2 * (walk.kept[slow] + 1) > walk.points;
  std::array<bool, 2> backwards{};
  backwards[slow] = ordered && walk.falls[slow] > 0;
  backwards[fast] = ordered && 2 * walk.falls[fast] > static_cast<std::ptrdiff_t>(walk.kept[slow]);

  Samples grid{Kind::grid, Array({counts[slow], counts[fast]}, 3)};
  std::array<std::size_t, 2> at{};
  for (std::size_t i = 0; i < counts[slow]; ++i) {
    at[slow] = backwards[slow] ? counts[slow] - 1 - i : i;
    for (std::size_t j = 0; j < counts[fast]; ++j) {
      at[fast] = backwards[fast] ? counts[fast] - 1 - j : j;
      double* cell = grid.values.cell(i * counts[fast] + j);
      if (const std::uint32_t owner = owners[at[0] * counts[1] + at[1]]) {
        std::copy_n(list.values.cell(owner - 1), 3, cell);
      } else {
        std::fill_n(cell, 3, std::numeric_limits<double>::quiet_NaN());
      }
    }
  }
  return grid;
}

/// A small sample of a large cloud already has more lines than any lattice could.
bool has_too_many_lines(const Samples& list, const Point& first, const Point& second) {
  const auto enough = static_cast<std::size_t>(24 * std::sqrt(static_cast<double>(list.size())));
  if (4 * enough > list.size()) return false;
  std::vector<Point> points;
  for (const std::size_t i : sample_indices(list.size(), enough)) points.push_back(list.point(i));
  const Samples sample = make_samples(Kind::list, points);
  return LatticeLines(sample, first).gather(true) * LatticeLines(sample, second).gather(true) >
         kMostCellsPerPoint * list.size();
}

}  // namespace

std::optional<Samples> find_lattice(const Samples& list, const Point& first, const Point& second) {
  if (list.size() < 4 || list.size() >= std::numeric_limits<std::uint32_t>::max()) return {};
  if (has_too_many_lines(list, first, second)) return {};
  std::array lines{LatticeLines(list, first), LatticeLines(list, second)};
  std::vector<std::uint32_t> owners;
  for (const bool loose : {true, false}) {
    std::array counts{lines[0].gather(loose), lines[1].gather(loose)};
    const auto too_sparse = [&] {
      return counts[0] * counts[1] > kMostCellsPerPoint * list.size();
    };
    if (std::min(counts[0], counts[1]) < 2 || too_sparse()) continue;
    if (counts[0] * counts[1] > list.size())
      counts = {lines[0].reopen_gaps(), lines[1].reopen_gaps()};
    if (too_sparse()) continue;
    const std::optional<LatticeWalk> walk = walk_lattice(list, lines, counts, owners);
    if (walk && covers_an_area(*walk, counts)) return place_on_lattice(list, owners, counts, *walk);
  }
  return {};
}

}  // namespace splinecast
