#pragma once

#include <filesystem>
#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/converters/output_file.hpp>
#include <splinecast/progress.hpp>

namespace splinecast {

/// The path's extension in lower case, such as ".step". Throws OptionError, with a suggestion,
/// unless it is one of `known`.
std::string output_extension(const std::string& path, const std::vector<std::string_view>& known);

/// The files that one piece of work writes. None is replaced until commit(), and without it they
/// all stay as they were.
class OutputSet {
 public:
  /// Hears the files to remove if the process ends on a signal, each time that they change.
  using Watcher = std::function<void(const std::vector<std::filesystem::path>& temporaries)>;

  /// Make it before the work starts. Throws OptionError if a path is given twice or is one of the
  /// inputs, and FileError if it cannot be written.
  explicit OutputSet(std::vector<std::string> paths, const std::vector<std::string>& inputs = {},
                     Watcher watcher = {});
  ~OutputSet();

  const std::vector<std::string>& paths() const { return paths_; }

  /// Fills one of the paths, and throws FileError if the disk refuses.
  void write(const std::string& path, const std::function<void(std::ostream&)>& writer,
             const Progress& progress = {});

  /// Puts in place the files that were filled.
  void commit();

 private:
  std::vector<std::string> paths_;
  std::vector<OutputFile> files_;
  std::vector<bool> filled_;
  Watcher watcher_;
};

}  // namespace splinecast
