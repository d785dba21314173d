#include "fit/solve/sparse_solver.hpp"

#include <algorithm>
#include <variant>

#include <Eigen/SparseCholesky>

#include <splinecast/error.hpp>

namespace splinecast::engine {
namespace {

using Sparse = Eigen::SparseMatrix<double>;
using Channel = Eigen::Map<Eigen::VectorXd, 0, Eigen::InnerStride<>>;

Channel channel_of(Array& array, std::size_t c) {
  return {array.values.data() + c, static_cast<Eigen::Index>(array.cells()),
          Eigen::InnerStride<>(static_cast<Eigen::Index>(array.channels))};
}

Sparse from_entries(const std::vector<Entry>& terms, std::size_t rows) {
  std::vector<Eigen::Triplet<double>> triplets;
  std::size_t columns = 0;
  for (const Entry& term : terms) {
    triplets.emplace_back(term.row, term.column, term.value);
    columns = std::max(columns, term.column + 1);
  }
  Sparse matrix(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns));
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  return matrix;
}

/// Pᵀ A P, where both A and the result are lower triangles.
Sparse restricted(const Sparse& lower, const Sparse& map) {
  const Sparse whole = lower.selfadjointView<Eigen::Lower>();
  return Sparse(Sparse(map.transpose()) * Sparse(whole * map)).triangularView<Eigen::Lower>();
}

/// A stored pole or a step between two, as an index of stored poles, distinct poles and terms.
struct NetIndex {
  std::ptrdiff_t stored = 0, distinct = 0, term = 0;
  /// Whether the pole repeats one on the other side of a periodic seam.
  bool repeats = false;
};

/// A matrix's poles, and the steps from one to itself and to the later ones that it may join.
std::pair<std::vector<NetIndex>, std::vector<NetIndex>> poles_and_steps(const NetMatrix& matrix) {
  std::vector<NetIndex> poles(1), steps(1);
  for (std::size_t a = 0; a < matrix.sides.size(); ++a) {
    const std::ptrdiff_t stored = matrix.sides[a].stored, period = matrix.sides[a].distinct;
    const std::ptrdiff_t width = matrix.width(a), behind = matrix.behind(a);
    for (const NetIndex& at : std::exchange(poles, {})) {
      for (std::ptrdiff_t i = 0; i < stored; ++i) {
        poles.push_back({at.stored * stored + i, at.distinct * period + i % period,
                         (at.term * stored + i) * width, at.repeats || i >= period});
      }
    }
    for (const NetIndex& at : std::exchange(steps, {})) {
      for (std::ptrdiff_t d = 0; d < width; ++d)
        steps.push_back({at.stored * stored + d - behind, 0, at.term * stored * width + d});
    }
  }
  std::erase_if(steps, [](const NetIndex& step) { return step.stored < 0; });
  return {std::move(poles), std::move(steps)};
}

/// The lower triangle over the distinct poles of all the patches.
Sparse lower_triangle(std::span<const NetMatrix> patches) {
  std::size_t size = 0, terms = 0;
  for (const NetMatrix& matrix : patches) {
    size += matrix.distinct_poles();
    terms += matrix.terms.cells();
  }
  Sparse lower(static_cast<Eigen::Index>(size), static_cast<Eigen::Index>(size));
  lower.reserve(static_cast<Eigen::Index>(terms));
  std::vector<Entry> across_seams;
  std::size_t first = 0;
  for (const NetMatrix& matrix : patches) {
    const auto [poles, steps] = poles_and_steps(matrix);
    for (const NetIndex& at : poles) {
      const std::size_t column = first + at.distinct;
      if (!at.repeats) lower.startVec(column);
      for (const NetIndex& step : steps) {
        // Terms that would leave the net are zero.
        const double value = matrix.terms.values[at.term + step.term];
        if (value == 0 && step.stored > 0) continue;
        const NetIndex& other = poles[at.stored + step.stored];
        const std::size_t row = first + other.distinct;
        if (at.repeats || other.repeats) {
          across_seams.push_back({std::max(row, column), std::min(row, column),
                                  row == column && step.stored > 0 ? 2 * value : value});
        } else {
          lower.insertBack(row, column) = value;
        }
      }
    }
    first += matrix.distinct_poles();
  }
  lower.finalize();
  if (!across_seams.empty()) {
    across_seams.push_back({size - 1, size - 1, 0});
    lower += from_entries(across_seams, size);
  }
  return lower;
}

using Cholesky = Eigen::SimplicialLDLT<Sparse>;

Array times(const Sparse& lower, Array net) {
  for (std::size_t c = 0; c < net.channels; ++c) {
    const Eigen::VectorXd x = channel_of(net, c), y = lower.selfadjointView<Eigen::Lower>() * x;
    channel_of(net, c) = y;
  }
  return net;
}

/// Where rounding has eaten a pivot, the diagonal is raised until none is lost.
template <class Solver>
void factor_positive(Solver& solver, const Sparse& lower) {
  for (int digits = 15; digits > 0; digits -= 2) {
    solver.setShift(1e-300, 1 + std::pow(10.0, -digits));
    solver.compute(lower);
    if (solver.info() == Eigen::Success && (solver.vectorD().array() > 0).all()) return;
  }
  throw DataError("the least-squares equations have no solution");
}

}  // namespace

/// Keeps the unknowns in their order. Eigen's NaturalOrdering copies the matrix twice more.
struct BandCholesky : Cholesky {
  void compute(const Sparse& lower) {
    const Sparse upper = lower.transpose();
    analyzePattern_preordered(upper, true);
    factorize_preordered<true>(upper);
  }
};

/// L D⁻¹ Lᵀ without fill-in, which is exact for a Kronecker product, and so nearly exact for evenly
/// spread points. Eigen's IncompleteCholesky takes about ten times as long to make.
class IncompleteCholesky {
 public:
  explicit IncompleteCholesky(const Sparse& lower) {
    for (double shift = 0; !factor(lower, shift); shift = std::max(4 * shift, 1e-3)) {
      if (shift > 1e3) throw DataError("the least-squares equations have no solution");
    }
  }

  Eigen::VectorXd solve(Eigen::VectorXd x) const {
    factors_.triangularView<Eigen::Lower>().solveInPlace(x);
    x.array() *= pivots_.array();
    factors_.transpose().triangularView<Eigen::Upper>().solveInPlace(x);
    return x;
  }

 private:
  /// False if a pivot all but vanishes, unless the diagonal is raised by more than the share
  /// `shift`.
  bool factor(const Sparse& lower, double shift) {
    constexpr double kLeastPivot = 1e-4;
    factors_ = lower;
    pivots_.resize(lower.cols());
    const int *starts = factors_.outerIndexPtr(), *rows = factors_.innerIndexPtr();
    double* values = factors_.valuePtr();
    std::vector<double> column(lower.cols());
    for (int k = 0; k < lower.cols(); ++k) {
      const double whole = lower.valuePtr()[starts[k]];
      const double pivot = pivots_[k] = values[starts[k]] += shift * whole;
      if (!(pivot > kLeastPivot * whole)) return false;
      for (int i = starts[k] + 1; i < starts[k + 1]; ++i) column[rows[i]] = values[i];
      for (int i = starts[k] + 1; i < starts[k + 1]; ++i) {
        const double share = values[i] / pivot;
        for (int j = starts[rows[i]]; j < starts[rows[i] + 1]; ++j)
          values[j] -= share * column[rows[j]];
        column[rows[i]] = 0;
      }
    }
    return true;
  }

  Sparse factors_;
  Eigen::VectorXd pivots_;
};

struct SparseSolver::Factors {
  Sparse lower, map;
  std::variant<BandCholesky, Cholesky, IncompleteCholesky> solver;
};

bool SparseSolver::is_small(const std::vector<NetMatrix::Side>& sides) {
  // The operations of a banded factorisation, with the axes in their best order.
  constexpr double kMostWork = 4e7, kMostPoles = 8000;
  double poles = 1, band = INFINITY;
  for (const NetMatrix::Side& side : sides) poles *= side.distinct;
  for (const NetMatrix::Side& side : sides)
    band = std::min(band, (side.order - 1) * poles / side.distinct);
  return poles * band * band <= kMostWork && poles <= kMostPoles;
}

SparseSolver::SparseSolver(std::span<const NetMatrix> patches, const PoleMap& map, Method method,
                           const std::vector<Entry>& couplings) {
  const auto made = std::make_shared<Factors>();
  lower_triangle(patches).swap(made->lower);
  if (!couplings.empty()) {
    Sparse rows = from_entries(couplings, couplings.back().row + 1);
    rows.conservativeResize(rows.rows(), made->lower.cols());
    made->lower += Sparse(Sparse(Sparse(rows.transpose()) * rows).triangularView<Eigen::Lower>());
  }
  const Sparse mapped =
      map.empty() ? Sparse()
                  : restricted(made->lower, made->map = from_entries(map, made->lower.rows()));
  const Sparse& lower = map.empty() ? made->lower : mapped;
  // Poles that are joined along one axis alone need no reordering.
  const auto joins = [](const NetMatrix::Side& side) { return side.order > 1; };
  if (patches.size() == 1 && std::ranges::count_if(patches[0].sides, joins) <= 1) {
    factor_positive(made->solver.emplace<0>(), lower);
  } else if (method == Method::direct ||
             std::ranges::all_of(patches, is_small, &NetMatrix::sides)) {
    factor_positive(made->solver.emplace<1>(), lower);
  } else {
    made->solver.emplace<2>(lower);
  }
  factors_ = made;
}

bool SparseSolver::complete() const { return factors_->solver.index() < 2; }

void SparseSolver::solve(Array& sums) const {
  const Sparse& map = factors_->map;
  for (std::size_t c = 0; c < sums.channels; ++c) {
    Eigen::VectorXd x = channel_of(sums, c);
    if (map.size() > 0) x = map.transpose() * x;
    x = std::visit([&](const auto& solver) -> Eigen::VectorXd { return solver.solve(x); },
                   factors_->solver);
    if (map.size() > 0) x = map * x;
    channel_of(sums, c) = x;
  }
}

Array SparseSolver::product(Array net) const { return times(factors_->lower, std::move(net)); }

std::vector<Entry> cholesky_factor(const NetMatrix& matrix) {
  BandCholesky solver;
  factor_positive(solver, lower_triangle({&matrix, 1}));
  const Sparse unit = solver.matrixL();
  std::vector<Entry> terms;
  for (Eigen::Index column = 0; column < unit.cols(); ++column) {
    const double scale = std::sqrt(solver.vectorD()[column]);
    for (Sparse::InnerIterator term(unit, column); term; ++term)
      terms.push_back({std::size_t(term.row()), std::size_t(column), scale * term.value()});
  }
  return terms;
}

NetProduct product_with(const NetMatrix& matrix) {
  const auto lower = std::make_shared<Sparse>();
  lower_triangle({&matrix, 1}).swap(*lower);
  return [lower](const Array& net) { return times(*lower, net); };
}

}  // namespace splinecast::engine
