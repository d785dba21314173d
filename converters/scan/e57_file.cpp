#include "scan/e57_file.hpp"

#include <fmt/core.h>

#include <boost/crc.hpp>
#include <utility>

#include "io/limits.hpp"
#include "scan/scalar.hpp"

namespace splinecast::reading {
namespace {

constexpr std::size_t kE57Page = 1024, kE57PageData = 1020;
using Crc32c = boost::crc_optimal<32, 0x1EDC6F41, 0xFFFFFFFF, 0xFFFFFFFF, true, true>;

/// One field's values. They run on from packet to packet, lowest bit first.
class E57Stream {
 public:
  E57Stream(const E57Field& field, std::size_t count)
      : field_(field), count_(field.take ? count : 0) {
    add({});
  }

  bool done() const { return next_ == count_; }

  void add(std::string_view bytes) {
    if (done()) return;
    pending_ += bytes;
    const auto bits = static_cast<std::size_t>(field_.bits);
    for (; !done() && bit_ + bits <= 8 * pending_.size(); bit_ += bits)
      field_.take(next_++, value_of(stored()));
    pending_.erase(0, bit_ / 8);
    bit_ %= 8;
  }

 private:
  std::uint64_t stored() const {
    std::uint64_t value = 0;
    int shift = static_cast<int>(bit_ % 8);
    for (std::size_t at = bit_ / 8, have = 0; have < static_cast<std::size_t>(field_.bits); ++at) {
      value |= std::uint64_t{static_cast<unsigned char>(pending_[at])} >> shift << have;
      have += 8 - std::exchange(shift, 0);
    }
    return field_.bits == 64 ? value : value & ((std::uint64_t{1} << field_.bits) - 1);
  }

  double value_of(std::uint64_t stored) const {
    if (field_.is_float) {
      return field_.bits == 64 ? std::bit_cast<double>(stored)
                               : std::bit_cast<float>(static_cast<std::uint32_t>(stored));
    }
    const auto whole =
        static_cast<std::int64_t>(stored + static_cast<std::uint64_t>(field_.minimum));
    return static_cast<double>(whole) * field_.scale + field_.offset;
  }

  const E57Field& field_;
  std::size_t count_, next_ = 0, bit_ = 0;
  std::string pending_;
};

/// `packet` holds the number of streams, their lengths, and their bytes. False if those disagree.
bool share_out(std::string_view packet, std::vector<E57Stream>& streams) {
  std::size_t at = 2 + 2 * streams.size();
  if (packet.size() < at || load<std::uint16_t>(packet.data()) != streams.size()) return false;
  for (std::size_t i = 0; i < streams.size(); ++i) {
    const std::size_t length = load<std::uint16_t>(&packet[2 + 2 * i]);
    if (length > packet.size() - at) return false;
    streams[i].add(packet.substr(at, length));
    at += length;
  }
  return true;
}

}  // namespace

E57File::E57File(const Job& job) : job_(job) {
  const std::string header = read(48);
  if (const auto major = load<std::uint32_t>(&header[8]); major != 1)
    job.fail(fmt::format("is of E57 version {}, not 1", major));
  if (const auto length = load<std::uint64_t>(&header[16]); length > job.file.size()) {
    job.fail(fmt::format("its header claims {} bytes, but it has {}; it may be cut short", length,
                         job.file.size()));
  }
  xml_start_ = load<std::uint64_t>(&header[24]);
  xml_length_ = load<std::uint64_t>(&header[32]);
}

std::string E57File::xml() {
  if (xml_length_ > io::kMaxE57Xml) {
    job_.fail(fmt::format("its XML section has {} bytes, more than the limit of {} MiB",
                          xml_length_, io::kMaxE57Xml >> 20));
  }
  seek(xml_start_);
  return read(xml_length_);
}

void E57File::seek(std::uint64_t byte) {
  if (byte >= job_.file.size() || byte % kE57Page >= kE57PageData)
    job_.fail(fmt::format("no section can start at byte {}; the file is damaged", byte));
  at_ = byte;
}

std::string E57File::read(std::size_t count) {
  std::string result;
  while (result.size() < count) {
    const std::size_t page = at_ / kE57Page, start = page * kE57Page;
    if (start + kE57Page > job_.file.size())
      job_.fail("ends before its data does; it may be cut short");
    const char* bytes = job_.file.bytes().data() + start;
    if (std::exchange(tested_page_, page) != page) {
      Crc32c sum;
      sum.process_bytes(bytes, kE57PageData);
      if (sum.checksum() != load<std::uint32_t>(bytes + kE57PageData, true))
        job_.fail(
            fmt::format("the page at byte {} fails its checksum; the file is damaged", start));
    }
    const std::size_t length = std::min(count - result.size(), start + kE57PageData - at_);
    result.append(bytes + (at_ - start), length);
    at_ += length;
    if (at_ == start + kE57PageData) at_ = start + kE57Page;
  }
  return result;
}

void E57File::read_records(std::uint64_t start, std::size_t count,
                           const std::vector<E57Field>& fields) {
  constexpr std::size_t kSectionHeader = 32, kPacketHeader = 4;
  constexpr char kRecordSection = 1, kDataPacket = 1, kLastPacketType = 2;
  seek(start);
  const std::string section = read(kSectionHeader);
  if (section[0] != kRecordSection)
    job_.fail(fmt::format("the section at byte {} holds no points; the file is damaged", start));
  const auto section_length = load<std::uint64_t>(&section[8]);
  std::vector<E57Stream> streams;
  streams.reserve(fields.size());
  for (const E57Field& field : fields) streams.emplace_back(field, count);
  seek(load<std::uint64_t>(&section[16]));
  for (std::size_t used = kSectionHeader; !std::ranges::all_of(streams, &E57Stream::done);) {
    if (used >= section_length) {
      job_.fail(fmt::format("the scan at byte {} claims {} points, but holds fewer", start, count));
    }
    advance(job_.progress, "reading",
            static_cast<double>(at_) / static_cast<double>(job_.file.size()));
    const std::size_t place = at_;
    const std::string head = read(kPacketHeader);
    const std::size_t length = load<std::uint16_t>(&head[2]) + std::size_t{1};
    const std::string packet = read(length - std::min(length, kPacketHeader));
    if (length < kPacketHeader || load<std::uint8_t>(head.data()) > kLastPacketType ||
        (head[0] == kDataPacket && !share_out(packet, streams))) {
      job_.fail(fmt::format("the packet at byte {} is damaged", place));
    }
    used += length;
  }
}

}  // namespace splinecast::reading
