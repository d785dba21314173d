#pragma once

#include <functional>

namespace splinecast::occt {

/// Runs a reader. OpenCASCADE's readers follow null pointers in damaged files, and rely on signal
/// handlers to turn that into their exceptions. Those are installed for this call alone, so it
/// needs a Session.
void with_faults_as_exceptions(const std::function<void()>& read);

}  // namespace splinecast::occt
