#include "shape/indicator.hpp"

#include <exception>

#include <Message_ProgressIndicator.hxx>

namespace splinecast::occt {
namespace {

class Indicator : public Message_ProgressIndicator {
 public:
  Indicator(const Progress& progress, std::string_view stage)
      : progress_(progress), stage_(stage) {}

  /// Kept until the algorithm has returned, since Show() is also called from destructors.
  std::exception_ptr stop;

 private:
  bool UserBreak() override { return stop != nullptr; }

  void Show(const Message_ProgressScope& /*scope*/, bool /*forced*/) override {
    try {
      if (!stop) advance(progress_, stage_, GetPosition());
    } catch (...) {
      stop = std::current_exception();
    }
  }

  const Progress& progress_;
  std::string_view stage_;
};

}  // namespace

void with_indicator(const Progress& progress, std::string_view stage,
                    const std::function<void(const Message_ProgressRange&)>& work) {
  Indicator indicator(progress, stage);
  work(indicator.Start());
  if (indicator.stop) std::rethrow_exception(indicator.stop);
}

}  // namespace splinecast::occt
