#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include <splinecast/progress.hpp>

namespace splinecast {

/// Calls `body(begin, end)` on [0, chunk), [chunk, 2 chunk), ... up to `count`, on any thread.
/// The cuts do not depend on the number of threads: keep a sum in slot `begin / chunk` and add the
/// slots in order, and neither does the result.
void parallel_for(std::size_t count, std::size_t chunk,
                  const std::function<void(std::size_t begin, std::size_t end)>& body);

/// The same for long work: `progress` hears of `stage` between batches of chunks, and can cancel.
void parallel_for(std::size_t count, std::size_t chunk, const Progress& progress,
                  std::string_view stage,
                  const std::function<void(std::size_t begin, std::size_t end)>& body);

/// Runs `work`, whose splinecast calls then use at most `threads` threads (0: all cores).
void with_threads(int threads, const std::function<void()>& work);

}  // namespace splinecast
