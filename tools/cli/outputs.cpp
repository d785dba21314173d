#include "outputs.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <splinecast/converters/output_file.hpp>

#include "signals.hpp"
#include "text.hpp"

namespace splinecast::cli {

std::string output_extension(const std::string& path, const std::vector<std::string_view>& known) {
  std::string extension = lower_case(std::filesystem::path(path).extension().string());
  if (std::ranges::find(known, extension) != known.end()) return extension;
  throw OptionError(fmt::format("'{}' must end in {}{}", path, listed(known, "or"),
                                suggestion(extension, known)));
}

struct Outputs::Entry {
  std::string path;
  OutputFile file;
};

Outputs::Outputs(const std::vector<std::string>& paths, const std::vector<std::string>& inputs) {
  for (auto path = paths.begin(); path != paths.end(); ++path) {
    const auto same = [&](const std::string& other) { return same_file(*path, other); };
    if (std::ranges::any_of(inputs, same)) {
      throw OptionError(fmt::format("the output '{}' would replace an input.", *path));
    }
    if (std::any_of(paths.begin(), path, same)) {
      throw OptionError(fmt::format("the output '{}' is named twice.", *path));
    }
  }
  std::vector<std::filesystem::path> temporaries;
  for (const std::string& path : paths) {
    entries_.push_back({path, OutputFile(path)});
    temporaries.push_back(entries_.back().file.temporary());
    remove_on_signal(temporaries);
  }
}

Outputs::~Outputs() {
  entries_.clear();
  remove_on_signal({});
}

void Outputs::write(const std::string& path, Console& console,
                    const std::function<void(std::ostream&)>& writer) {
  Entry& entry = entries_.at(std::ranges::find(entries_, path, &Entry::path) - entries_.begin());
  advance(console.progress(), "writing " + printable(path), 0);
  writer(entry.file.stream());
  entry.file.finish();
}

void Outputs::commit(Console& console) {
  uninterrupted([&] {
    for (Entry& entry : entries_) entry.file.commit();
  });
  std::vector<std::string_view> paths;
  paths.reserve(entries_.size());
  for (const Entry& entry : entries_) paths.emplace_back(entry.path);
  if (!paths.empty()) console.summary("Wrote", fmt::format("{}", fmt::join(paths, ", ")));
}

}  // namespace splinecast::cli
