#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace splinecast {

/// Whether one of the notes or warnings holds these words.
inline bool mentions(const std::vector<std::string>& sentences, const std::string& words) {
  return std::ranges::any_of(
      sentences, [&](const std::string& s) { return s.find(words) != std::string::npos; });
}

}  // namespace splinecast
