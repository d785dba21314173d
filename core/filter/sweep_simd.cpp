#include "filter/recursive.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filter/sweep_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace splinecast::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// out[i] = gain in[i] + z out[i - kStep], from the given out[0] onwards in steps of kStep = ±1.
/// Unrolled N times it reads out[i] = gain Σ zᵏ in[i - k] + zᴺ out[i - N], so a vector of N outputs
/// depends on the vector before it alone.
template <std::ptrdiff_t kStep>
void sweep(const double* in, double* out, std::size_t length, double z, double gain) {
  constexpr std::ptrdiff_t kMostLanes = 8;
  const hn::CappedTag<double, kMostLanes> d;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(d));
  const auto count = static_cast<std::ptrdiff_t>(length);
  const auto one = [&](std::ptrdiff_t i) {
    out[i * kStep] = gain * in[i * kStep] + z * out[(i - 1) * kStep];
  };
  // The lowest address of the vector that holds steps i to i + lanes - 1.
  const auto place = [&](std::ptrdiff_t i) { return kStep > 0 ? i : 1 - lanes - i; };

  std::ptrdiff_t i = 1;
  for (; i < lanes && i < count; ++i) one(i);
  if (i + lanes <= count) {
    std::array<double, kMostLanes> weights{};
    double power = 1;
    for (std::ptrdiff_t k = 0; k < lanes; ++k, power *= z) weights[k] = gain * power;
    const auto carry = hn::Set(d, power);
    auto last = hn::LoadU(d, out + place(0));
    for (; i + lanes <= count; i += lanes) {
      const double* from = in + place(i);
      auto sum = hn::Mul(hn::Set(d, weights[0]), hn::LoadU(d, from));
      for (std::ptrdiff_t k = 1; k < lanes; ++k) {
        sum = hn::MulAdd(hn::Set(d, weights[k]), hn::LoadU(d, from - k * kStep), sum);
      }
      last = hn::MulAdd(carry, last, sum);
      hn::StoreU(last, d, out + place(i));
    }
  }
  for (; i < count; ++i) one(i);
}

void forwards(const double* in, double* out, std::size_t length, double z) {
  sweep<1>(in, out, length, z, 1);
}

void backwards(const double* in, double* out, std::size_t length, double z, double gain) {
  sweep<-1>(in + length - 1, out + length - 1, length, z, gain);
}

}  // namespace splinecast::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace splinecast::detail {

HWY_EXPORT(forwards);
HWY_EXPORT(backwards);

void sweep_forward(const double* in, double* out, std::size_t length, double z) {
  HWY_DYNAMIC_DISPATCH(forwards)(in, out, length, z);
}

void sweep_backward(const double* in, double* out, std::size_t length, double z, double gain) {
  HWY_DYNAMIC_DISPATCH(backwards)(in, out, length, z, gain);
}

}  // namespace splinecast::detail
#endif
