#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include "console.hpp"

namespace splinecast::cli {

/// The path's extension in lower case, such as ".step". Throws OptionError, with a suggestion,
/// unless it is one of `known`.
std::string output_extension(const std::string& path, const std::vector<std::string_view>& known);

/// The files that one piece of work writes. None is replaced until commit(), and without it they
/// all stay as they were.
class Outputs {
 public:
  /// Make it before the work starts. Throws OptionError if a path is given twice or is one of the
  /// inputs, and FileError if it cannot be written.
  Outputs(const std::vector<std::string>& paths, const std::vector<std::string>& inputs);
  ~Outputs();

  /// Fills one of the paths, and throws FileError if the disk refuses.
  void write(const std::string& path, Console& console,
             const std::function<void(std::ostream&)>& writer);

  /// Puts all the files in place, and names them in the summary.
  void commit(Console& console);

 private:
  struct Entry;
  std::vector<Entry> entries_;
};

}  // namespace splinecast::cli
