#include "spline/rows_simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "spline/rows_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace splinecast::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void gather(const ConstLines& rows, const double* weights, std::size_t step, double keep,
            double* out) {
  const hn::ScalableTag<double> d;
  const std::size_t lanes = hn::Lanes(d);
  const auto kept = [&](std::size_t at) HWY_ATTR {
    return keep == 0 ? hn::Zero(d) : hn::Mul(hn::Set(d, keep), hn::LoadU(d, out + at));
  };
  std::size_t j = 0;
  for (; j + 4 * lanes <= rows.width; j += 4 * lanes) {
    auto s0 = kept(j), s1 = kept(j + lanes), s2 = kept(j + 2 * lanes), s3 = kept(j + 3 * lanes);
    for (std::size_t k = 0; k < rows.length; ++k) {
      const auto w = hn::Set(d, weights[k * step]);
      const double* row = rows.row(k) + j;
      s0 = hn::MulAdd(w, hn::LoadU(d, row), s0);
      s1 = hn::MulAdd(w, hn::LoadU(d, row + lanes), s1);
      s2 = hn::MulAdd(w, hn::LoadU(d, row + 2 * lanes), s2);
      s3 = hn::MulAdd(w, hn::LoadU(d, row + 3 * lanes), s3);
    }
    hn::StoreU(s0, d, out + j);
    hn::StoreU(s1, d, out + j + lanes);
    hn::StoreU(s2, d, out + j + 2 * lanes);
    hn::StoreU(s3, d, out + j + 3 * lanes);
  }
  for (; j + lanes <= rows.width; j += lanes) {
    auto sum = kept(j);
    for (std::size_t k = 0; k < rows.length; ++k) {
      sum = hn::MulAdd(hn::Set(d, weights[k * step]), hn::LoadU(d, rows.row(k) + j), sum);
    }
    hn::StoreU(sum, d, out + j);
  }
  for (; j < rows.width; ++j) {
    double sum = keep == 0 ? 0 : keep * out[j];
    for (std::size_t k = 0; k < rows.length; ++k) sum += weights[k * step] * rows.row(k)[j];
    out[j] = sum;
  }
}

void scatter(const double* source, const double* weights, const Lines& rows) {
  const hn::ScalableTag<double> d;
  const std::size_t lanes = hn::Lanes(d), width = rows.width;
  for (std::size_t k = 0; k < rows.length; ++k) {
    const double weight = weights[k];
    const auto w = hn::Set(d, weight);
    double* row = rows.row(k);
    std::size_t j = 0;
    for (; j + lanes <= width; j += lanes) {
      hn::StoreU(hn::MulAdd(w, hn::LoadU(d, source + j), hn::LoadU(d, row + j)), d, row + j);
    }
    for (; j < width; ++j) row[j] += weight * source[j];
  }
}

}  // namespace splinecast::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace splinecast::detail {

HWY_EXPORT(gather);
HWY_EXPORT(scatter);

void gather_rows(ConstLines rows, const double* weights, std::size_t step, double keep,
                 double* out) {
  HWY_DYNAMIC_DISPATCH(gather)(rows, weights, step, keep, out);
}

void scatter_row(const double* source, const double* weights, Lines rows) {
  HWY_DYNAMIC_DISPATCH(scatter)(source, weights, rows);
}

}  // namespace splinecast::detail
#endif
