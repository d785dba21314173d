#include "scan/jumps.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "spline/disjoint_sets.hpp"
#include "spline/statistics.hpp"

namespace splinecast {
namespace {

/// From a valid cell to the next along a row or a column.
struct GridLink {
  enum class Role : std::uint8_t { joins, idle, parts };
  std::uint32_t from = 0, to = 0;
  /// The length for each cell that it spans.
  float step = 0;
  std::uint8_t axis = 0, cells = 1;
  Role role = Role::joins;
};

class JumpFinder {
 public:
  JumpFinder(const Samples& grid, double tolerance)
      : grid_(grid),
        tolerance_(tolerance),
        rows_(grid.values.shape[0]),
        columns_(grid.values.shape[1]) {}

  Cuts run() {
    if (steps_are_even()) return {};
    for_links([this](const GridLink& link) { links_.push_back(link); });
    measure_steps();
    find_levels();
    if (!mark_jumps()) return {};
    Cuts cuts{grow_pieces()};
    for (const GridLink& link : links_) {
      if (link.role != GridLink::Role::parts) continue;
      const Point along = span(link) / norm(span(link));
      cuts.sight += dot(along, cuts.sight) < 0 ? -1 * along : along;
    }
    cuts.sight = grid_.lattice ? Point{0, 0, 1} : cuts.sight / norm(cuts.sight);
    for (std::size_t cell = 0; cell < grid_.size(); ++cell)
      cuts.steps.push_back(std::min(usual_[block_of(cell)][0], usual_[block_of(cell)][1]));
    return cuts;
  }

 private:
  using Role = GridLink::Role;
  static constexpr std::size_t kBlock = 16;
  /// A jump is this many usual steps long, and `kClimb` more for each cell of shadow.
  static constexpr double kSteps = 4, kClimb = 2;

  Point span(const GridLink& link) const { return grid_.point(link.to) - grid_.point(link.from); }
  std::size_t blocks_across() const { return columns_ / kBlock + 1; }
  std::size_t block_of(std::size_t cell) const {
    return cell / columns_ / kBlock * blocks_across() + cell % columns_ / kBlock;
  }
  /// A short step along one axis does not make the other's usual one a jump.
  double usual(const GridLink& link) const {
    const std::array<float, 2>& steps = usual_[block_of(link.from)];
    return std::max(steps[link.axis], steps[1 - link.axis] / 2);
  }

  /// Links reach over a scanner's shadows, which would else hide the jumps that cast them.
  template <class Visit>
  void for_links(const Visit& visit) const {
    constexpr std::size_t kWidestShadow = 12, kWidestDropout = 3;
    for (std::uint8_t axis = 0; axis < 2; ++axis) {
      const std::size_t stride = grid_.values.stride(axis), across = grid_.values.stride(1 - axis);
      for (std::size_t line = 0; line < grid_.values.shape[1 - axis]; ++line) {
        for (std::size_t i = 0, last = SIZE_MAX; i < grid_.values.shape[axis]; ++i) {
          const std::size_t cell = line * across + i * stride;
          if (!grid_.valid(cell)) continue;
          if (const std::size_t cells = i - last; last != SIZE_MAX && cells <= kWidestShadow) {
            GridLink link;
            link.from = cell - cells * stride;
            link.to = cell;
            link.step = norm(span(link)) / cells;
            link.axis = axis;
            link.cells = cells;
            link.role = cells > kWidestDropout ? Role::idle : Role::joins;
            visit(link);
          }
          last = i;
        }
      }
    }
  }

  /// True if no link is a jump even against the shortest step, as on most terrain.
  bool steps_are_even() const {
    double shortest = INFINITY, longest = 0;
    for_links([&](const GridLink& link) {
      shortest = std::min<double>(shortest, link.step);
      longest = std::max(longest, link.step * link.cells / jump_in_steps(link));
    });
    return longest <= shortest;
  }

  static double jump_in_steps(const GridLink& link) { return kSteps + kClimb * (link.cells - 1); }

  /// Steps grow with the range and the roughness, so each block has its own: the upper quartile of
  /// those in and round it.
  void measure_steps() {
    constexpr std::size_t kSomeSteps = 64;
    const std::size_t across = blocks_across(), down = rows_ / kBlock + 1;
    std::vector<std::array<std::vector<float>, 2>> steps(across * down);
    for (const GridLink& link : links_) steps[block_of(link.from)][link.axis].push_back(link.step);
    usual_.resize(steps.size());
    for (std::size_t block = 0; block < steps.size(); ++block) {
      for (std::size_t axis = 0; axis < 2; ++axis) {
        std::vector<double> near;
        for (std::size_t k = 0; k < 9; ++k) {
          const std::size_t i = block / across + k / 3 - 1, j = block % across + k % 3 - 1;
          if (i >= down || j >= across) continue;
          const std::vector<float>& own = steps[i * across + j][axis];
          for (const std::size_t n : sample_indices(own.size(), kSomeSteps)) near.push_back(own[n]);
        }
        usual_[block][axis] = select_quantile(near, 0.75);
      }
    }
  }

  /// A depth camera rounds its depths to levels that can lie many steps apart.
  void find_levels() {
    constexpr std::size_t kFewestLevels = 16, kLeastPointsPerLevel = 20, kSomePoints = 50000;
    for (const std::size_t cell : sample_indices(grid_.size(), kSomePoints)) {
      if (grid_.valid(cell)) levels_.push_back(grid_.point(cell).z);
    }
    const std::size_t points = levels_.size();
    std::ranges::sort(levels_);
    levels_.erase(std::unique(levels_.begin(), levels_.end()), levels_.end());
    if (levels_.size() < kFewestLevels || kLeastPointsPerLevel * levels_.size() > points)
      levels_.clear();
  }

  double level_gap(std::size_t cell) const {
    constexpr std::ptrdiff_t kReach = 4;
    const std::ptrdiff_t at =
        std::ranges::lower_bound(levels_, grid_.point(cell).z) - levels_.begin();
    std::vector<double> gaps;
    for (std::ptrdiff_t k = std::max<std::ptrdiff_t>(at - kReach, 1);
         k < std::min(at + kReach, std::ssize(levels_)); ++k)
      gaps.push_back(levels_[k] - levels_[k - 1]);
    return lower_median(std::move(gaps));
  }

  /// How many times a link is as long as the shortest jump there.
  double excess(const GridLink& link) const {
    // A wall that is lower than this many tolerances stays near its points anyway.
    constexpr double kTolerances = 3, kLevels = 3.5;
    const double length = link.step * link.cells;
    const double least = std::max(jump_in_steps(link) * usual(link), kTolerances * tolerance_);
    if (!(least > 0) || length <= least) return 0;
    return length / std::max(least, kLevels * level_gap(link.from));
  }

  /// How many links in a row, up to two on each side, go on as link `k` does, at a good part of
  /// its pace.
  int companions(std::size_t k) const {
    constexpr double kPace = 0.25;
    const Point along = span(links_[k]) / norm(span(links_[k]));
    int count = 0;
    for (const std::ptrdiff_t side : {-1, 1}) {
      for (std::size_t at = k, n = 0; n < 2 && at + side < links_.size(); at += side, ++n) {
        const GridLink &here = links_[at], &next = links_[at + side];
        if ((side < 0 ? next.to != here.from : next.from != here.to) ||
            dot(span(next), along) < kPace * links_[k].step * next.cells)
          break;
        ++count;
      }
    }
    return count;
  }

  /// Long links that touch form a chain. True if some chain is an occlusion's edge.
  bool mark_jumps() {
    // A chain of fewer links is a spike or noise, and is cut only where it is several jumps tall. A
    // chain with a point halfway up nearly all along it is a wall; flying pixels are sporadic.
    constexpr std::size_t kLongChain = 12;
    constexpr double kTall = 2.5, kScanned = 0.85;
    std::vector<std::size_t> long_links;
    std::vector<bool> touched(grid_.size());
    DisjointSets chains(grid_.size());
    for (std::size_t k = 0; k < links_.size(); ++k) {
      if (excess(links_[k]) <= 1 || companions(k) >= 2) continue;
      long_links.push_back(k);
      touched[links_[k].from] = touched[links_[k].to] = true;
      chains.join(links_[k].from, links_[k].to);
    }
    for (std::size_t cell = 0; cell < grid_.size(); ++cell) {
      if (!touched[cell]) continue;
      for_neighbours(cell, [&](std::size_t other) {
        if (touched[other]) chains.join(cell, other);
      });
    }
    struct Chain {
      std::size_t links = 0, paired = 0;
    };
    std::map<std::size_t, Chain> tally;
    for (const std::size_t k : long_links) {
      Chain& chain = tally[chains.find(links_[k].from)];
      ++chain.links;
      chain.paired += companions(k);
    }
    bool found = false;
    for (const std::size_t k : long_links) {
      const Chain& chain = tally[chains.find(links_[k].from)];
      const bool is_long = chain.links >= kLongChain;
      if (is_long && chain.paired > kScanned * chain.links) continue;
      links_[k].role = is_long || excess(links_[k]) > kTall ? Role::parts : Role::idle;
      found = found || is_long;
    }
    return found;
  }

  template <class Visit>
  void for_neighbours(std::size_t cell, const Visit& visit) const {
    for (std::size_t k = 0; k < 9; ++k) {
      const std::size_t i = cell / columns_ + k / 3 - 1, j = cell % columns_ + k % 3 - 1;
      if (i < rows_ && j < columns_) visit(i * columns_ + j);
    }
  }

  /// The mutex watershed (Wolf and others, 2018): cells join, unless that would unite the two sides
  /// of a jump. Those nearest to a jump join first, so where it fades out the cut runs straight on.
  std::vector<std::vector<std::size_t>> grow_pieces() {
    std::vector<std::uint32_t> away(grid_.size(), UINT32_MAX), queue;
    std::map<std::uint32_t, std::set<std::uint32_t>> foes;
    for (const GridLink& link : links_) {
      if (link.role != Role::parts) continue;
      foes[link.from].insert(link.to);
      foes[link.to].insert(link.from);
    }
    for (const auto& entry : foes) away[queue.emplace_back(entry.first)] = 0;
    for (std::size_t k = 0; k < queue.size(); ++k) {
      for_neighbours(queue[k], [&](std::size_t next) {
        if (away[next] == UINT32_MAX) away[next] = away[queue[k]] + 1, queue.push_back(next);
      });
    }
    std::vector<GridLink> order;
    std::ranges::copy_if(links_, std::back_inserter(order),
                         [](const GridLink& link) { return link.role == Role::joins; });
    // Steep links come last, or a cell could go to the side that it only just hangs on.
    constexpr double kSteep = 2;
    std::ranges::stable_sort(order, {}, [&](const GridLink& link) {
      const bool steep = link.step > kSteep * usual(link);
      return std::tuple(steep, steep ? 0 : std::max(away[link.from], away[link.to]), link.step);
    });
    DisjointSets sets(grid_.size());
    for (const GridLink& link : order) {
      const auto [kept, gone] = std::minmax({sets.find(link.from), sets.find(link.to)});
      if (kept == gone) continue;
      if (const auto own = foes.find(gone); own != foes.end()) {
        if (own->second.contains(kept)) continue;
        for (const std::uint32_t foe : own->second) {
          foes[foe].erase(gone);
          foes[foe].insert(kept);
        }
        foes[kept].merge(own->second);
        foes.erase(own);
      }
      sets.join(kept, gone);
    }
    std::vector<std::vector<std::size_t>> pieces;
    std::vector<std::uint32_t> number(grid_.size());
    for (std::size_t cell = 0; cell < grid_.size(); ++cell) {
      if (!grid_.valid(cell)) continue;
      if (sets.find(cell) == cell) {
        number[cell] = pieces.size();
        pieces.emplace_back();
      }
      pieces[number[sets.find(cell)]].push_back(cell);
    }
    std::ranges::stable_sort(pieces, std::greater{}, std::ranges::size);
    return pieces;
  }

  const Samples& grid_;
  double tolerance_;
  std::size_t rows_, columns_;
  /// Line by line, so that links that follow each other stand together.
  std::vector<GridLink> links_;
  /// For each block, along each axis.
  std::vector<std::array<float, 2>> usual_;
  std::vector<double> levels_;
};

}  // namespace

Cuts cut_at_jumps(const Samples& grid, double tolerance) {
  return JumpFinder(grid, tolerance).run();
}

}  // namespace splinecast
