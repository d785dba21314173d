#pragma once

#include <filesystem>
#include <iosfwd>
#include <memory>

namespace splinecast {

/// A file that is replaced whole or not at all. Write to stream(), then commit(); without that, or
/// if the process dies, the old file stays as it was. To replace several files together, finish()
/// them all before the first commit().
///
/// A symbolic link is written through, and a replaced file keeps its permissions. A device or a
/// pipe is written directly. Every failure is a FileError.
class OutputFile {
 public:
  /// Fails at once if the path cannot be written.
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(OutputFile&&) noexcept;
  OutputFile& operator=(OutputFile&&) noexcept;
  ~OutputFile();

  std::ostream& stream();

  /// The file to remove if the process ends on a signal. Empty where the system has nameless files.
  const std::filesystem::path& temporary() const;

  /// Makes sure that all that was written is on the disk.
  void finish();

  /// Finishes the file and puts it in place.
  void commit();

 private:
  class State;
  std::unique_ptr<State> state_;
};

/// Whether two paths lead to one file, through links of either kind. Neither need exist.
bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);

}  // namespace splinecast
