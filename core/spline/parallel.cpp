#include <splinecast/parallel.hpp>

#include <algorithm>

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#ifdef __SANITIZE_THREAD__
#include <future>
#endif

namespace splinecast {
namespace {

void run_tasks(std::size_t count, const std::function<void(std::size_t)>& task) {
#ifdef __SANITIZE_THREAD__
  // The sanitizer cannot see the synchronisation inside a oneTBB that was built without it.
  const auto every_other = [&](std::size_t first) {
    for (std::size_t i = first; i < count; i += 2) task(i);
  };
  std::future<void> odd = std::async(std::launch::async, every_other, 1);
  every_other(0);
  odd.get();
#else
  tbb::parallel_for(std::size_t{0}, count, task);
#endif
}

}  // namespace

void parallel_for(std::size_t count, std::size_t chunk,
                  const std::function<void(std::size_t, std::size_t)>& body) {
  chunk = std::max<std::size_t>(chunk, 1);
  if (count <= chunk) {
    if (count > 0) body(0, count);
    return;
  }
  run_tasks((count + chunk - 1) / chunk,
            [&](std::size_t i) { body(i * chunk, std::min(count, (i + 1) * chunk)); });
}

void parallel_for(std::size_t count, std::size_t chunk, const Progress& progress,
                  std::string_view stage,
                  const std::function<void(std::size_t, std::size_t)>& body) {
  const std::size_t batch = 64 * std::max<std::size_t>(chunk, 1);
  for (std::size_t first = 0; first < count; first += batch) {
    advance(progress, stage, static_cast<double>(first) / static_cast<double>(count));
    parallel_for(std::min(batch, count - first), chunk,
                 [&](std::size_t begin, std::size_t end) { body(first + begin, first + end); });
  }
}

void with_threads(int threads, const std::function<void()>& work) {
  if (threads <= 0 || threads >= tbb::this_task_arena::max_concurrency()) {
    work();
    return;
  }
  tbb::task_arena(threads).execute(work);
}

}  // namespace splinecast
