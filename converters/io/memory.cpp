#include "io/memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <memory>
#include <new>

namespace splinecast::io {

Array reserve_array(std::vector<std::size_t> shape, std::size_t channels) {
  std::size_t count = channels;
  for (const std::size_t extent : shape) count *= extent;
  const auto page = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
  if (count / (page / sizeof(double)) > static_cast<std::size_t>(::sysconf(_SC_PHYS_PAGES))) {
    throw std::bad_alloc();
  }
  Array array;
  array.shape = std::move(shape);
  array.channels = channels;
  array.values.reserve(count);
#ifdef MADV_HUGEPAGE
  // Faulting in small pages takes longer than reading the file.
  constexpr std::size_t kHugePage = 1 << 21;
  void* start = array.values.data();
  std::size_t bytes = count * sizeof(double);
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr) {
    ::madvise(start, bytes - bytes % kHugePage, MADV_HUGEPAGE);
  }
#endif
  return array;
}

}  // namespace splinecast::io
