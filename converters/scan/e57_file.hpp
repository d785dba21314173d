#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "scan/job.hpp"

// The binary layers of E57 (ASTM E2807): pages with checksums, and packets of bit-packed records.
namespace splinecast::reading {

/// How a record stores one of its numbers.
struct E57Field {
  /// 32 or 64 for a float. An integer takes as many as its range needs, which may be none.
  int bits = 0;
  bool is_float = false;
  /// An integer's value is (minimum + stored) * scale + offset.
  std::int64_t minimum = 0;
  double scale = 1, offset = 0;
  /// Gets a record's number and its value. A field without it is not unpacked.
  std::function<void(std::size_t, double)> take{};
};

class E57File {
 public:
  /// Fails unless the file is as long as its header says.
  explicit E57File(const Job& job);

  std::string xml();

  /// Unpacks the first `count` records of the section that starts at the byte `start`.
  void read_records(std::uint64_t start, std::size_t count, const std::vector<E57Field>& fields);

 private:
  void seek(std::uint64_t byte);
  /// The next bytes, without the pages' checksums.
  std::string read(std::size_t count);

  const Job& job_;
  std::uint64_t xml_start_ = 0, xml_length_ = 0;
  /// The place in the file, and the last page whose checksum was tested.
  std::size_t at_ = 0, tested_page_ = SIZE_MAX;
};

}  // namespace splinecast::reading
