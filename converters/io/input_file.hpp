#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace splinecast::io {

/// The bytes of a file. A regular file is mapped on first use; a pipe is read to its end.
class InputFile {
 public:
  /// Throws FileError.
  explicit InputFile(const std::filesystem::path& path);
  /// Bytes that are already in memory, and outlive this.
  InputFile(std::string name, std::string_view bytes);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  /// The path as the user gave it.
  const std::string& name() const { return name_; }
  /// In lower case, with its dot.
  std::string extension() const;
  /// Whether it is among these, which spaces separate.
  bool has_extension(std::string_view extensions) const;
  /// Whether the path can be opened again for the same bytes.
  bool regular() const { return descriptor_ >= 0; }
  std::size_t size() const { return size_; }

  /// The first few thousand bytes.
  std::string_view head() const { return head_; }
  std::string_view bytes() const;
  /// Copies a part without mapping it, so that it never counts towards the process's memory twice.
  void copy(std::size_t offset, std::size_t count, void* target) const;

 private:
  void open(const std::filesystem::path& path);
  void read_pipe();

  std::string name_, head_, piped_;
  int descriptor_ = -1;
  std::size_t size_ = 0;
  mutable const char* data_ = nullptr;
};

/// The system's sentence for an errno value, starting in lower case.
std::string system_message(int error);

}  // namespace splinecast::io
