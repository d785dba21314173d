#include "io/input_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include <splinecast/error.hpp>

#include "io/limits.hpp"
#include "io/strings.hpp"

namespace splinecast::io {
namespace {

constexpr std::size_t kHeadBytes = 8192;

}  // namespace

std::string system_message(int error) {
  const std::string text = std::generic_category().message(error);
  return lower_case(text.substr(0, 1)) + text.substr(1);
}

InputFile::InputFile(const std::filesystem::path& path) : name_(path.string()) {
  try {
    open(path);
  } catch (...) {
    if (regular()) ::close(descriptor_);
    throw;
  }
}

InputFile::InputFile(std::string name, std::string_view bytes)
    : name_(std::move(name)),
      head_(bytes.substr(0, kHeadBytes)),
      size_(bytes.size()),
      data_(bytes.data()) {}

InputFile::~InputFile() {
  if (!regular()) return;
  if (data_ != nullptr) ::munmap(const_cast<char*>(data_), size_);
  ::close(descriptor_);
}

void InputFile::open(const std::filesystem::path& path) {
  descriptor_ = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  struct stat status {};
  if (descriptor_ < 0 || ::fstat(descriptor_, &status) != 0) {
    throw FileError(name_, "cannot be read: " + system_message(errno));
  }
  if (S_ISDIR(status.st_mode)) throw FileError(name_, "is a folder, not a file");
  if (S_ISREG(status.st_mode)) {
    size_ = static_cast<std::size_t>(status.st_size);
  } else {
    read_pipe();
  }
  head_.resize(std::min(size_, kHeadBytes));
  copy(0, head_.size(), head_.data());
}

void InputFile::read_pipe() {
  std::array<char, 1 << 16> block{};
  while (const ssize_t count = ::read(descriptor_, block.data(), block.size())) {
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw FileError(name_, "cannot be read: " + system_message(errno));
    if (piped_.size() >= kMaxUnpacked) {
      throw FileError(name_, "gives more than the limit for a pipe; save it as a file first");
    }
    piped_.append(block.data(), static_cast<std::size_t>(count));
  }
  ::close(std::exchange(descriptor_, -1));
  data_ = piped_.data();
  size_ = piped_.size();
}

std::string InputFile::extension() const {
  return lower_case(std::filesystem::path(name_).extension().string());
}

bool InputFile::has_extension(std::string_view extensions) const {
  return std::ranges::count(words_of(extensions), extension()) > 0;
}

std::string_view InputFile::bytes() const {
  if (data_ == nullptr && size_ > 0) {
    void* map = ::mmap(nullptr, size_, PROT_READ, MAP_PRIVATE, descriptor_, 0);
    if (map == MAP_FAILED) throw FileError(name_, "cannot be read: " + system_message(errno));
    data_ = static_cast<const char*>(map);
  }
  return {data_, size_};
}

void InputFile::copy(std::size_t offset, std::size_t count, void* target) const {
  if (offset > size_ || count > size_ - offset) throw FileError(name_, "is cut short");
  if (count > 0 && !regular()) {
    std::memcpy(target, data_ + offset, count);
    return;
  }
  for (std::size_t done = 0; done < count;) {
    const ssize_t got = ::pread(descriptor_, static_cast<char*>(target) + done, count - done,
                                static_cast<off_t>(offset + done));
    if (got < 0 && errno == EINTR) continue;
    if (got < 0) throw FileError(name_, "cannot be read: " + system_message(errno));
    if (got == 0) throw FileError(name_, "became shorter while it was read");
    done += static_cast<std::size_t>(got);
  }
}

}  // namespace splinecast::io
