#include "fit/cloud/net.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "spline/statistics.hpp"

namespace splinecast::cloud {
namespace {

/// Rows of the band are eliminated this many at a time, so that each pass does more arithmetic.
constexpr std::size_t kPanelRows = 4;

std::size_t band_reach(const std::array<std::size_t, 2>& size,
                       const std::array<std::size_t, 2>& degree) {
  return size[1] <= size[0] ? degree[0] * size[1] + degree[1] : degree[1] * size[0] + degree[0];
}

/// Calls `visit(term, pole, count)` for each run of terms that join (i, j) to later poles without
/// crossing a seam. `term` indexes `at(i, j)`, and `pole` the net.
template <class Visit>
void for_later_runs(const NetMatrix& m, std::size_t i, std::size_t j, const Visit& visit) {
  const std::size_t q = m.degree[1], end = std::min(j + q + 1, m.size[1]);
  for (std::size_t a = 0; a <= m.degree[0] && i + a < m.size[0]; ++a) {
    const std::size_t first = a == 0 ? j + 1 : j - std::min(j, q);
    visit(a * m.width() + q + first - j, (i + a) * m.size[1] + first, end - first);
  }
}

}  // namespace

void Gram::add(const Stencil& matrix, std::size_t index, double weight) {
  const double* b = matrix.row(index);
  std::size_t pole = matrix.first[index] % size;
  for (std::size_t k = 0; k <= degree; ++k, pole = pole + 1 == size ? 0 : pole + 1) {
    double* out = &values[pole * (2 * degree + 1) + degree - k];
    for (std::size_t m = 0; m <= degree; ++m) out[m] += weight * b[k] * b[m];
  }
}

NetMatrix::NetMatrix(std::span<const Axis> axes) {
  for (std::size_t a = 0; a < 2; ++a) {
    size[a] = axes[a].free_size();
    degree[a] = axes[a].order() - 1;
    periodic[a] = axes[a].periodic;
  }
  values.resize(poles() * terms());
}

void NetMatrix::add(const Gram& u, const Gram& v, double weight) {
  for (std::size_t i = 0; i < size[0]; ++i) {
    const double* down = u.row(i) + degree[0];
    for (std::size_t j = 0; j < size[1] && down[0] != 0; ++j) {
      double* out = at(i, j);
      for (std::size_t a = 0; a <= degree[0]; ++a) {
        for (std::size_t b = 0; b < width(); ++b) *out++ += weight * down[a] * v.row(j)[b];
      }
    }
  }
}

void NetMatrix::add(const NetMatrix& other, double weight) {
  for (std::size_t k = 0; k < values.size(); ++k) values[k] += weight * other.values[k];
}

Net NetMatrix::operator*(const Net& x) const {
  // Each row of the net gets a margin on both sides, which wraps round on a periodic axis.
  const std::size_t q = degree[1], wide = size[1] + 2 * q;
  const auto column = [&](std::size_t k) { return (k + q * size[1] - q) % size[1]; };
  Net in(size[0] * wide), out(in.size()), y(x.size());
  std::vector<std::size_t> columns(wide);
  for (std::size_t k = 0; k < wide; ++k) columns[k] = column(k);
  for (std::size_t i = 0; i < size[0]; ++i) {
    for (std::size_t k = 0; k < wide; ++k) in[i * wide + k] = x[i * size[1] + columns[k]];
  }
  for (std::size_t i = 0; i < size[0]; ++i) {
    for (std::size_t a = 0; a <= degree[0]; ++a) {
      const std::size_t other = (i + a) % size[0] * wide;
      for (std::size_t j = 0; j < size[1]; ++j) {
        const double* term = at(i, j) + a * width();
        const double own = a > 0 ? in[i * wide + q + j] : 0;
        double sum = 0;
        for (std::size_t b = 0; b < width(); ++b) {
          sum += term[b] * in[other + j + b];
          out[other + j + b] += term[b] * own;
        }
        y[i * size[1] + j] += sum;
      }
    }
  }
  for (std::size_t i = 0; i < size[0]; ++i) {
    for (std::size_t k = 0; k < wide; ++k) y[i * size[1] + columns[k]] += out[i * wide + k];
  }
  return y;
}

NetSolver::NetSolver(NetMatrix matrix, bool exact, const Progress& progress)
    : matrix_(std::move(matrix)) {
  // Beyond this many operations, steps with incomplete factors are quicker.
  constexpr double kMostBandWork = 6e8;
  const std::size_t reach = band_reach(matrix_.size, matrix_.degree);
  if (exact || static_cast<double>(matrix_.poles() * reach * reach) <= kMostBandWork) {
    reach_ = reach;
    factor_band(progress);
    return;
  }
  double shift = 0;
  while (!factor_incompletely(shift, progress)) {
    if (shift > 1e3) throw DataError("the least-squares equations have no solution");
    shift = std::max(4 * shift, 1e-3);
  }
}

double NetSolver::exact_bytes(std::span<const Axis> axes) {
  const std::array size{axes[0].free_size(), axes[1].free_size()};
  const std::size_t reach = band_reach(size, {axes[0].order() - 1, axes[1].order() - 1});
  return static_cast<double>(size[0] * size[1]) * static_cast<double>(reach * sizeof(double));
}

std::size_t NetSolver::place(std::size_t i, std::size_t j) const {
  return matrix_.size[1] <= matrix_.size[0] ? i * matrix_.size[1] + j : j * matrix_.size[0] + i;
}

void NetSolver::factor_band(const Progress& progress) {
  const std::size_t count = matrix_.poles(), wide = reach_ + kPanelRows;
  factors_.assign((count + kPanelRows) * wide, 0);
  const auto row = [&](std::size_t k) { return &factors_[k * wide]; };
  std::vector<double> least(count + kPanelRows, 1);
  for (std::size_t i = 0; i < matrix_.size[0]; ++i) {
    for (std::size_t j = 0; j < matrix_.size[1]; ++j) {
      const double* terms = matrix_.at(i, j);
      const std::size_t own = place(i, j);
      row(own)[0] = least[own] = terms[matrix_.degree[1]];
      for_later_runs(matrix_, i, j, [&](std::size_t term, std::size_t pole, std::size_t run) {
        for (std::size_t k = 0; k < run; ++k) {
          const std::size_t other = place(pole / matrix_.size[1], pole % matrix_.size[1] + k);
          row(std::min(own, other))[std::max(own, other) - std::min(own, other)] = terms[term + k];
        }
      });
    }
  }
  for (std::size_t first = 0; first < count; first += kPanelRows) {
    if (first % 512 == 0) {
      advance(progress, "solving", static_cast<double>(first) / static_cast<double>(count));
    }
    for (std::size_t k = first; k < first + kPanelRows; ++k) {
      double* pivot = row(k);
      // A pivot that rounding has eaten belongs to a pole that the others already settle.
      pivot[0] = 1 / (pivot[0] > 1e-15 * least[k] ? pivot[0] : least[k]);
      for (std::size_t d = 1; k + d < first + kPanelRows; ++d) {
        const double share = pivot[d] * pivot[0];
        for (std::size_t c = 0; c + d <= reach_; ++c) row(k + d)[c] -= share * pivot[c + d];
      }
    }
    for (std::size_t d = kPanelRows; d < wide && first + d < count; ++d) {
      std::array<const double*, kPanelRows> from{};
      std::array<double, kPanelRows> share{};
      for (std::size_t t = 0; t < kPanelRows; ++t) {
        from[t] = row(first + t) + d - t;
        share[t] = from[t][0] * row(first + t)[0];
      }
      double* out = row(first + d);
      for (std::size_t c = 0; c < wide - d; ++c) {
        out[c] -= (share[0] * from[0][c] + share[1] * from[1][c]) +
                  (share[2] * from[2][c] + share[3] * from[3][c]);
      }
    }
  }
}

Net NetSolver::solve_band(const Net& right) const {
  const std::size_t count = right.size(), columns = matrix_.size[1], wide = reach_ + kPanelRows;
  Net x(count + wide), result(count);
  for (std::size_t k = 0; k < count; ++k) x[place(k / columns, k % columns)] = right[k];
  for (std::size_t k = 0; k < count; ++k) {
    const double* row = &factors_[k * wide];
    const double share = x[k] * row[0];
    for (std::size_t c = 1; c <= reach_; ++c) x[k + c] -= share * row[c];
  }
  for (std::size_t k = count; k-- > 0;) {
    const double* row = &factors_[k * wide];
    x[k] = (x[k] - std::transform_reduce(row + 1, row + 1 + reach_, &x[k + 1], 0.0)) * row[0];
  }
  for (std::size_t k = 0; k < count; ++k) result[k] = x[place(k / columns, k % columns)];
  return result;
}

// Without fill-in, which is exact for a Kronecker product, and so nearly exact for even samples.
bool NetSolver::factor_incompletely(double shift, const Progress& progress) {
  const std::size_t terms = matrix_.terms(), width = matrix_.width(), q = matrix_.degree[1];
  factors_ = matrix_.values;
  for (std::size_t i = 0; i < matrix_.size[0]; ++i) {
    advance(progress, "solving", static_cast<double>(i) / static_cast<double>(matrix_.size[0]));
    for (std::size_t j = 0; j < matrix_.size[1]; ++j) {
      double* own = &factors_[(i * matrix_.size[1] + j) * terms];
      const double whole = matrix_.at(i, j)[q];
      own[q] += shift * whole;
      if (!(own[q] > 1e-4 * whole)) return false;
      own[q] = 1 / own[q];
      const std::size_t left = q - std::min(j, q), right = std::min(width, q + matrix_.size[1] - j);
      for_later_runs(matrix_, i, j, [&](std::size_t term, std::size_t pole, std::size_t run) {
        const std::size_t a = term / width;
        for (std::size_t k = 0, b = term % width; k < run; ++k, ++b) {
          const double share = own[term + k] * own[q];
          double* other = &factors_[(pole + k) * terms];
          const std::size_t from = std::max(left, b - std::min(b, q)),
                            to = std::min(right, b + q + 1);
          for (std::size_t r = a; r <= matrix_.degree[0]; ++r) {
            for (std::size_t c = r == a ? b : from; c < to; ++c) {
              other[(r - a) * width + q + c - b] -= share * own[r * width + c];
            }
          }
        }
      });
    }
  }
  return true;
}

Net NetSolver::solve_incompletely(Net x) const {
  const std::size_t terms = matrix_.terms(), q = matrix_.degree[1], columns = matrix_.size[1];
  for (std::size_t i = 0; i < matrix_.size[0]; ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      const double* own = &factors_[(i * columns + j) * terms];
      const double share = x[i * columns + j] * own[q];
      for_later_runs(matrix_, i, j, [&](std::size_t term, std::size_t pole, std::size_t run) {
        for (std::size_t k = 0; k < run; ++k) x[pole + k] -= share * own[term + k];
      });
    }
  }
  for (std::size_t i = matrix_.size[0]; i-- > 0;) {
    for (std::size_t j = columns; j-- > 0;) {
      const double* own = &factors_[(i * columns + j) * terms];
      double rest = x[i * columns + j];
      for_later_runs(matrix_, i, j, [&](std::size_t term, std::size_t pole, std::size_t run) {
        double sum = 0;
        for (std::size_t k = 0; k < run; ++k) sum += own[term + k] * x[pole + k];
        rest -= sum;
      });
      x[i * columns + j] = rest * own[q];
    }
  }
  return x;
}

void NetSolver::solve(const Net& right, Net& x, double accuracy, int steps,
                      const Progress& progress) const {
  if (reach_ > 0 && !matrix_.periodic[0] && !matrix_.periodic[1]) {
    x = solve_band(right);
    return;
  }
  x.resize(right.size());
  Net rest = matrix_ * x, direction(x.size());
  for (std::size_t k = 0; k < x.size(); ++k) rest[k] = right[k] - rest[k];
  double last = 1;
  for (int step = 0; step < steps; ++step) {
    advance(progress, "solving", static_cast<double>(step) / steps);
    const Net guess = reach_ > 0 ? solve_band(rest) : solve_incompletely(rest);
    const double error = inner_product(rest, guess);
    if (!(error > (step == 0 ? 0 : accuracy * accuracy))) return;
    for (std::size_t k = 0; k < x.size(); ++k)
      direction[k] = guess[k] + error / last * direction[k];
    const Net image = matrix_ * direction;
    const double length = error / inner_product(direction, image);
    if (!(length > 0 && std::isfinite(length))) return;
    for (std::size_t k = 0; k < x.size(); ++k) {
      x[k] += length * direction[k];
      rest[k] -= length * image[k];
    }
    last = error;
  }
}

}  // namespace splinecast::cloud
