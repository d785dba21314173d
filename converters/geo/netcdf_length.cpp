// The header of netCDF's classic and 64-bit offset formats (OGC 10-092): the number of records,
// then lists of dimensions, attributes and variables, in big-endian words.
#include "geo/netcdf_length.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <splinecast/error.hpp>

#include "io/strings.hpp"
#include "scan/scalar.hpp"

namespace splinecast::reading {
namespace {

double padded_to_words(double bytes) { return 4 * std::ceil(bytes / 4); }

class NetcdfHeader {
 public:
  explicit NetcdfHeader(const io::InputFile& file) : file_(file) {}

  std::uint32_t word() {
    std::array<char, 4> bytes{};
    file_.copy(at_, 4, bytes.data());
    at_ += 4;
    return load<std::uint32_t>(bytes.data(), true);
  }

  std::uint32_t list_length() {
    word();
    return word();
  }

  /// The size of a byte, a character, a short, an int, a float or a double.
  double type_size() {
    const std::uint32_t type = word();
    return type <= 2 ? 1 : (type == 3 ? 2 : (type == 6 ? 8 : 4));
  }

  void skip_array(double item_size = 1) {
    at_ += static_cast<std::size_t>(padded_to_words(item_size * word()));
  }

  void skip_attributes() {
    for (std::uint32_t left = list_length(); left > 0; --left) {
      skip_array();
      skip_array(type_size());
    }
  }

 private:
  const io::InputFile& file_;
  std::size_t at_ = 4;
};

}  // namespace

double netcdf_length(const io::InputFile& file) {
  if (!io::is_one_of(file.head().substr(0, 4), {"CDF\x01", "CDF\x02"})) return 0;
  NetcdfHeader header(file);
  const std::uint32_t records = header.word();
  // The dimension that counts the records has the length 0.
  std::vector<double> lengths;
  for (std::uint32_t left = header.list_length(); left > 0; --left) {
    header.skip_array();
    lengths.push_back(header.word());
  }
  header.skip_attributes();
  double end = 0, first_record_end = 0;
  std::vector<double> record_parts;
  for (std::uint32_t left = header.list_length(); left > 0; --left) {
    header.skip_array();
    double size = 1;
    bool in_records = false;
    for (std::uint32_t rank = header.word(); rank > 0; --rank) {
      const std::uint32_t dimension = header.word();
      if (dimension >= lengths.size()) throw FileError(file.name(), "its header is damaged");
      in_records = in_records || lengths[dimension] == 0;
      size *= std::max(lengths[dimension], 1.0);
    }
    header.skip_attributes();
    size *= header.type_size();
    header.word();
    double start = header.word();
    if (file.head()[3] == 2) start = std::ldexp(start, 32) + header.word();
    double& last = in_records ? first_record_end : end;
    last = std::max(last, start + size);
    if (in_records) record_parts.push_back(size);
  }
  constexpr std::uint32_t kStreaming = UINT32_MAX;
  if (records == 0 || records == kStreaming) return end;
  double record_size = 0;
  for (const double size : record_parts)
    record_size += record_parts.size() == 1 ? size : padded_to_words(size);
  return std::max(end, first_record_end + (records - 1) * record_size);
}

}  // namespace splinecast::reading
