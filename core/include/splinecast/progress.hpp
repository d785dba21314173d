#pragma once

#include <functional>
#include <string_view>

#include <splinecast/error.hpp>

namespace splinecast {

/// Hears a stage's name and its finished fraction, on the calling thread. False cancels the work.
using Progress = std::function<bool(std::string_view stage, double fraction)>;

/// Calls `progress` if it is set, and throws Cancelled if it says so.
inline void advance(const Progress& progress, std::string_view stage, double fraction) {
  if (progress && !progress(stage, fraction)) throw Cancelled();
}

}  // namespace splinecast
