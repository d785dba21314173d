#include <splinecast/jobs/outputs.hpp>

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include <splinecast/jobs/wording.hpp>
#include <splinecast/text.hpp>

namespace splinecast {

std::string output_extension(const std::string& path, const std::vector<std::string_view>& known) {
  std::string extension = lower_case(std::filesystem::path(path).extension().string());
  if (std::ranges::find(known, extension) != known.end()) return extension;
  throw OptionError(fmt::format("'{}' must end in {}{}", path, wording::listed(known, "or"),
                                wording::suggestion(extension, known)));
}

OutputSet::OutputSet(std::vector<std::string> paths, const std::vector<std::string>& inputs,
                     Watcher watcher)
    : paths_(std::move(paths)), filled_(paths_.size()), watcher_(std::move(watcher)) {
  for (auto path = paths_.begin(); path != paths_.end(); ++path) {
    const auto same = [&](const std::string& other) { return same_file(*path, other); };
    if (std::ranges::any_of(inputs, same)) {
      throw OptionError(fmt::format("the output '{}' would replace an input.", *path));
    }
    if (std::any_of(paths_.begin(), path, same)) {
      throw OptionError(fmt::format("the output '{}' is named twice.", *path));
    }
  }
  std::vector<std::filesystem::path> temporaries;
  for (const std::string& path : paths_) {
    temporaries.push_back(files_.emplace_back(path).temporary());
    if (watcher_) watcher_(temporaries);
  }
}

OutputSet::~OutputSet() {
  files_.clear();
  if (watcher_) watcher_({});
}

void OutputSet::write(const std::string& path, const std::function<void(std::ostream&)>& writer,
                      const Progress& progress) {
  const std::size_t index = std::ranges::find(paths_, path) - paths_.begin();
  if (index == paths_.size() || filled_[index]) {
    throw OptionError(fmt::format("'{}' is not an output that waits to be written.", path));
  }
  advance(progress, "writing " + path, 0);
  writer(files_[index].stream());
  files_[index].finish();
  filled_[index] = true;
}

void OutputSet::commit() {
  for (std::size_t i = 0; i < files_.size(); ++i) {
    if (filled_[i]) files_[i].commit();
  }
}

}  // namespace splinecast
