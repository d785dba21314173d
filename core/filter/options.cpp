#include <splinecast/filter/options.hpp>

#include <algorithm>
#include <cmath>
#include <string>

#include <splinecast/error.hpp>

#include "spline/wording.hpp"

namespace splinecast {
namespace {

void validate_end_pair(const std::string& name, const std::vector<Point>& pair, Ends rule) {
  if (pair.empty()) return;
  if (pair.size() != 2) {
    throw OptionError(name + ": " + std::to_string(pair.size()) +
                      " given, but it takes two, for the start and the end");
  }
  if (!std::all_of(pair.begin(), pair.end(), is_finite)) {
    throw OptionError(name + " must be finite");
  }
  if (rule != Ends::open && rule != Ends::automatic && rule != Ends::floating) {
    throw OptionError(name + " go with open ends, and with no other end rule");
  }
}

}  // namespace

void validate(const EndOptions& options) {
  validate_end_pair("tangents", options.tangents, options.rule);
  validate_end_pair("curvatures", options.curvatures, options.rule);
}

void validate(const DenoiseOptions& options) {
  if (!(options.cutoff > 0 && options.cutoff <= 0.5)) {
    throw OptionError("cutoff is " + figure(options.cutoff, 6) +
                      ", but must be above 0 and at most 0.5 cycles a sample");
  }
  if (options.noise && !(std::isfinite(*options.noise) && *options.noise >= 0)) {
    throw OptionError("noise is " + figure(*options.noise, 6) + ", but must be 0 or more");
  }
}

}  // namespace splinecast
