#include <splinecast/converters/output_file.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <ostream>
#include <random>
#include <streambuf>
#include <string>

#include <splinecast/error.hpp>

#include "io/input_file.hpp"

namespace splinecast {
namespace {

/// The end of a chain of symbolic links, which need not exist.
std::filesystem::path link_target(std::filesystem::path path) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  for (int step = 0; step < kMaxLinks && std::filesystem::is_symlink(path, error); ++step) {
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  }
  return path;
}

}  // namespace

class OutputFile::State : public std::streambuf {
 public:
  std::ostream stream{this};
  std::filesystem::path temporary;

  explicit State(const std::filesystem::path& path) : name_(path.string()) {
    setp(buffer_.data(), buffer_.data() + buffer_.size());
    struct stat old {};
    const bool exists = ::stat(path.c_str(), &old) == 0;
    check(exists || errno == ENOENT);
    if (exists && !S_ISREG(old.st_mode)) {
      descriptor_ = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
      check(descriptor_ >= 0);
      return;
    }
    check(!exists || ::access(path.c_str(), W_OK) == 0);
    target_ = std::filesystem::absolute(link_target(path));
    open_temporary();
    if (exists) {
      // Only root can give a file away, and some file systems have no modes: neither is a failure.
      [[maybe_unused]] const bool owner_kept =
          ::fchown(descriptor_, old.st_uid, old.st_gid) == 0 ||
          ::fchown(descriptor_, static_cast<uid_t>(-1), old.st_gid) == 0;
      ::fchmod(descriptor_, old.st_mode & 0777);
    }
  }

  State(const State&) = delete;
  State& operator=(const State&) = delete;

  ~State() override {
    ::close(descriptor_);
    if (!temporary.empty()) ::unlink(temporary.c_str());
  }

  void finish() {
    drain();
    if (error_ == 0 && stream.fail()) error_ = EIO;
    if (error_ == 0 && !target_.empty() && unsynced_ && ::fsync(descriptor_) != 0 &&
        errno != EINVAL) {
      error_ = errno;
    }
    unsynced_ = false;
    errno = error_;
    check(error_ == 0);
  }

  void commit() {
    finish();
    if (target_.empty()) return;
    if (temporary.empty()) {
      // A nameless file can be given a new name only, so it goes by way of one.
      const std::filesystem::path name = unused_name();
      check(::linkat(AT_FDCWD, own_path().c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0);
      temporary = name;
    }
    check(::rename(temporary.c_str(), target_.c_str()) == 0);
    temporary.clear();
    target_.clear();
  }

 private:
  void check(bool succeeded) const {
    if (!succeeded) throw FileError(name_, "cannot be written: " + io::system_message(errno));
  }

  std::string own_path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

  std::filesystem::path unused_name() const {
    std::random_device random;
    return target_.parent_path() /
           (".splinecast-" + std::to_string(random()) + std::to_string(random()) + ".tmp");
  }

  void open_temporary() {
#ifdef O_TMPFILE
    descriptor_ = ::open(target_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor_ >= 0 && ::access(own_path().c_str(), F_OK) == 0) return;
    if (descriptor_ >= 0) ::close(descriptor_);
#endif
    temporary = unused_name();
    descriptor_ = ::open(temporary.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    check(descriptor_ >= 0);
  }

  bool drain() {
    for (const char* next = pbase(); error_ == 0 && next < pptr();) {
      const ssize_t count = ::write(descriptor_, next, static_cast<std::size_t>(pptr() - next));
      if (count >= 0) next += count;
      if (count < 0 && errno != EINTR) error_ = errno;
      unsynced_ = true;
    }
    setp(buffer_.data(), buffer_.data() + buffer_.size());
    return error_ == 0;
  }

  int_type overflow(int_type c) override {
    if (!drain()) return traits_type::eof();
    return c == traits_type::eof() ? 0 : sputc(traits_type::to_char_type(c));
  }

  int sync() override { return drain() ? 0 : -1; }

  std::string name_;
  /// Empty when there is nothing to put in place: a device, or a file already committed.
  std::filesystem::path target_;
  int descriptor_ = -1;
  int error_ = 0;
  bool unsynced_ = false;
  std::array<char, 1 << 16> buffer_{};
};

OutputFile::OutputFile(const std::filesystem::path& path) : state_(std::make_unique<State>(path)) {}
OutputFile::OutputFile(OutputFile&&) noexcept = default;
OutputFile& OutputFile::operator=(OutputFile&&) noexcept = default;
OutputFile::~OutputFile() = default;

std::ostream& OutputFile::stream() { return state_->stream; }
const std::filesystem::path& OutputFile::temporary() const { return state_->temporary; }
void OutputFile::finish() { state_->finish(); }
void OutputFile::commit() { state_->commit(); }

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code error;
  if (std::filesystem::equivalent(a, b, error)) return true;
  const auto resolved = [&](const std::filesystem::path& path) {
    return std::filesystem::weakly_canonical(std::filesystem::absolute(link_target(path), error),
                                             error);
  };
  const std::filesystem::path first = resolved(a);
  return !first.empty() && first == resolved(b);
}

}  // namespace splinecast
