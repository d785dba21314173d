#include "exchange/faults.hpp"

#include <array>

#include <csignal>

#include <OSD.hxx>
#include <Standard_ErrorHandler.hxx>

#include <Standard_Failure.hxx>

namespace splinecast::occt {
namespace {

class FaultHandlers {
 public:
  FaultHandlers() {
    for (int signal = 1; signal < kSignals; ++signal) sigaction(signal, nullptr, &saved_[signal]);
    OSD::SetSignal(OSD_SignalMode_Set, false);
    for (int signal = 1; signal < kSignals; ++signal) {
      if (signal != SIGSEGV && signal != SIGFPE) sigaction(signal, &saved_[signal], nullptr);
    }
  }
  FaultHandlers(const FaultHandlers&) = delete;
  FaultHandlers& operator=(const FaultHandlers&) = delete;
  ~FaultHandlers() {
    for (const int signal : {SIGSEGV, SIGFPE}) sigaction(signal, &saved_[signal], nullptr);
  }

 private:
  static constexpr int kSignals = 32;
  std::array<struct sigaction, kSignals> saved_{};
};

}  // namespace

void with_faults_as_exceptions(const std::function<void()>& read) {
  const FaultHandlers handlers;
  OCC_CATCH_SIGNALS;
  read();
}

}  // namespace splinecast::occt
