#include "fit/cloud/holed_grid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/fit/least_squares.hpp>

#include "fit/cloud/net.hpp"

namespace splinecast::cloud {
namespace {

/// The weights of a difference of some order between neighbouring poles.
std::vector<double> difference_taps(std::size_t order) {
  std::vector<double> taps{1};
  while (taps.size() <= order) {
    taps.push_back(0);
    for (std::size_t k = taps.size() - 1; k > 0; --k) taps[k] -= taps[k - 1];
  }
  return taps;
}

class HoledGrid {
 public:
  HoledGrid(const Array& values, const std::vector<Sites>& sites, const std::vector<Axis>& axes,
            std::span<const std::uint8_t> holes, const Progress& progress)
      : valid_(axes), progress_(progress), start_(least_squares(values, sites, axes)) {
    const Stencil down = collocation(axes[0], sites[0].at),
                  along = collocation(axes[1], sites[1].at);
    Gram all_down(axes[0]), all_along(axes[1]);
    for (std::size_t j = 0; j < along.rows(); ++j) all_along.add(along, j, 1);
    for (std::size_t i = 0; i < down.rows(); ++i) {
      advance(progress, "fitting", static_cast<double>(i) / static_cast<double>(down.rows()));
      Gram row(axes[0]), cells = all_along;
      row.add(down, i, 1);
      all_down.add(down, i, 1);
      for (std::size_t j = 0; j < along.rows(); ++j) {
        if (holes[i * along.rows() + j] != 0) cells.add(along, j, -1);
      }
      valid_.add(row, cells, 1);
    }
    for (std::size_t k = 0; k < valid_.poles(); ++k) {
      const std::size_t i = k / valid_.size[1], j = k % valid_.size[1];
      const double whole = all_down.row(i)[all_down.degree] * all_along.row(j)[all_along.degree];
      missing_.push_back(std::clamp(1 - valid_.at(i, j)[valid_.degree[1]] / whole, 0.0, 1.0));
    }

    Array misses = evaluate_net(start_, sites, axes);
    for (std::size_t k = 0; k < holes.size(); ++k) {
      for (std::size_t c = 0; c < values.channels; ++c) {
        double& miss = misses.cell(k)[c];
        miss = holes[k] != 0 ? 0 : values.cell(k)[c] - miss;
        squares_ += miss * miss;
      }
    }
    pull_ = multiply_transposed(along, multiply_transposed(down, misses, 0), 1);
    points_ = static_cast<double>(std::ranges::count(holes, 0));
  }

  /// Each round weighs the fairing by the misses and the net of the round before.
  Array solve() const {
    // Mixed differences vanish on a sum of a profile in u and one in v. The others only decide
    // where whole rows are missing.
    constexpr std::array<Difference, 4> kFairing{
        {{1, 1, 0.5}, {2, 2, 0.5}, {3, 0, 0.005}, {0, 3, 0.005}}};
    Array net = start_;
    double squares = squares_;
    const std::vector<double> holds = holds_on_poles();
    for (int round = 0; round < 4 && squares > 0; ++round) {
      const double variance = squares / points_;
      NetMatrix fairing = valid_;
      std::ranges::fill(fairing.values, 0);
      for (const Difference& term : kFairing) add_fairing(term, net, variance, fairing);
      NetMatrix matrix = valid_;
      matrix.add(fairing, 1);
      for (std::size_t k = 0; k < holds.size(); ++k) {
        matrix.values[k * matrix.terms() + matrix.degree[1]] += holds[k];
      }
      const NetSolver solver(std::move(matrix), false, progress_);
      squares = squares_;
      for (std::size_t c = 0; c < net.channels; ++c) {
        const Net start = channel(start_, c), pull = channel(pull_, c);
        Net right = start, change = channel(net, c);
        for (std::size_t k = 0; k < start.size(); ++k) {
          change[k] -= start[k];
          right[k] -= start[0];
        }
        right = fairing * right;
        for (std::size_t k = 0; k < right.size(); ++k) right[k] = pull[k] - right[k];
        solver.solve(right, change, 0.1 * std::sqrt(variance), 100, progress_);
        const Net image = valid_ * change;
        for (std::size_t k = 0; k < start.size(); ++k) {
          net.cell(k)[c] = start[k] + change[k];
          squares += change[k] * (image[k] - 2 * pull[k]);
        }
      }
    }
    return net;
  }

 private:
  struct Difference {
    std::size_t down, along;
    double share;
  };

  static Net channel(const Array& net, std::size_t c) {
    Net values(net.cells());
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = net.cell(k)[c];
    return values;
  }

  /// How firmly each pole is held to the fill, in points: hardly at all between valid cells.
  std::vector<double> holds_on_poles() const {
    std::vector<double> holds(missing_.size());
    for (std::size_t k = 0; k < holds.size(); ++k)
      holds[k] = 1e-9 + 0.05 * std::pow(missing_[k], 8);
    for (std::size_t a = 0; a < 2; ++a) {
      for (std::size_t line = 0; line < valid_.size[1 - a]; ++line) {
        const auto pole = [&](std::size_t k) {
          return a == 0 ? k * valid_.size[1] + line : line * valid_.size[1] + k;
        };
        std::size_t first = 0, end = valid_.size[a];
        while (first < end && missing_[pole(first)] > 0.75) ++first;
        while (first < end && missing_[pole(end - 1)] > 0.75) --end;
        for (std::size_t k = first; k < end; ++k) holds[pole(k)] = 1e-9;
      }
    }
    return holds;
  }

  /// Adds the squares of a difference wherever its poles lack points. Their weight is the points'
  /// variance over the square that the difference usually has.
  void add_fairing(const Difference& term, const Array& net, double variance,
                   NetMatrix& matrix) const {
    const std::vector<double> down = difference_taps(std::min(term.down, valid_.degree[0]));
    const std::vector<double> along = difference_taps(std::min(term.along, valid_.degree[1]));
    const std::size_t rows = valid_.size[0], columns = valid_.size[1];
    const auto each_place = [&](const auto& visit) {
      for (std::size_t i = 0; i + (valid_.periodic[0] ? 1 : down.size()) <= rows; ++i) {
        for (std::size_t j = 0; j + (valid_.periodic[1] ? 1 : along.size()) <= columns; ++j) {
          Point difference;
          double lack = 0;
          for (std::size_t t = 0; t < down.size() * along.size(); ++t) {
            const std::size_t a = t / along.size(), b = t % along.size();
            const std::size_t k = (i + a) % rows * columns + (j + b) % columns;
            lack = std::max(lack, missing_[k]);
            for (std::size_t c = 0; c < net.channels; ++c)
              difference[c] += down[a] * along[b] * net.cell(k)[c];
          }
          visit(i, j, dot(difference, difference), lack);
        }
      }
    };
    double squares = 0, count = 0;
    each_place([&](std::size_t, std::size_t, double square, double lack) {
      squares += (1.001 - lack) * square;
      count += 1.001 - lack;
    });
    const double weight = term.share * variance / std::max(squares / count, 1e-4 * variance);
    each_place([&](std::size_t i, std::size_t j, double, double lack) {
      for (std::size_t t = 0; t < down.size() * along.size(); ++t) {
        const std::size_t a = t / along.size(), b = t % along.size();
        double* terms =
            matrix.at((i + a) % matrix.size[0], (j + b) % matrix.size[1]) + matrix.degree[1] - b;
        for (std::size_t r = a; r < down.size(); ++r, terms += matrix.width()) {
          for (std::size_t c = 0; c < along.size(); ++c) {
            terms[c] += weight * lack * lack * down[a] * along[b] * down[r] * along[c];
          }
        }
      }
    });
  }

  NetMatrix valid_;
  const Progress& progress_;
  /// The fit of the filled grid, and Bᵀ times its misses at the valid cells.
  Array start_, pull_;
  /// The share of each pole's support that lies in holes.
  std::vector<double> missing_;
  double squares_ = 0, points_ = 0;
};

}  // namespace

Array least_squares_between_holes(const Array& values, const std::vector<Sites>& sites,
                                  const std::vector<Axis>& axes,
                                  std::span<const std::uint8_t> holes, const Progress& progress) {
  return HoledGrid(values, sites, axes, holes, progress).solve();
}

}  // namespace splinecast::cloud
