#include "exchange/step_stream.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <ostream>
#include <streambuf>

#include <StepData_Protocol.hxx>
#include <StepData_StepWriter.hxx>

#include "exchange/formats.hpp"
#include "exchange/text.hpp"

// OpenCASCADE prints numbers in hexadecimal, which is exact and quick, and texts as their index
// between backquotes. Both are replaced on their way to the file.
namespace splinecast::occt {
namespace {

void append_step_real(std::string& out, double value) {
  std::array<char, 32> digits{};
  char* end = std::to_chars(digits.begin(), digits.end(), value).ptr;
  char* exponent = std::find(digits.begin(), end, 'e');
  out.append(digits.begin(), exponent);
  if (std::find(digits.begin(), exponent, '.') == exponent) out += '.';
  if (exponent != end) out.append("E").append(exponent + 1, end);
}

class StepFilter : public std::streambuf {
 public:
  StepFilter(std::ostream& out, const std::vector<std::string>& texts) : out_(out), texts_(texts) {}

  /// Passes on all whole lines.
  void drain() {
    const char* at = pending_.data();
    const char* end = at + (pending_.rfind('\n') + 1);
    std::string done;
    for (;;) {
      const char* mark = std::find_if(at, end, [](char c) { return c == 'x' || c == '`'; });
      done.append(at, mark);
      if (mark == end) break;
      if (*mark == '`') {
        std::size_t index = 0;
        at = std::from_chars(mark + 1, end, index).ptr + 1;
        done += texts_.at(index);
      } else if (done.ends_with('0')) {
        double value = 0;
        at = std::from_chars(mark + 1, end, value, std::chars_format::hex).ptr;
        done.pop_back();
        append_step_real(done, value);
      } else {
        done += *mark;
        at = mark + 1;
      }
    }
    out_ << done;
    pending_.erase(0, end - pending_.data());
  }

 private:
  std::streamsize xsputn(const char* text, std::streamsize count) override {
    pending_.append(text, count);
    if (pending_.size() > 1U << 16) drain();
    return count;
  }

  int_type overflow(int_type c) override {
    pending_ += traits_type::to_char_type(c);
    return c;
  }

  std::ostream& out_;
  const std::vector<std::string>& texts_;
  std::string pending_;
};

}  // namespace

Handle(TCollection_HAsciiString) StepPrinter::text(std::string_view utf8) {
  texts_.push_back(step_text(utf8));
  return handle_of(std::string(1, '`').append(std::to_string(texts_.size() - 1)) + '`');
}

void StepPrinter::print(std::ostream& out, const Handle(StepData_StepModel) & model) const {
  StepData_StepWriter writer(model);
  set_real_format(writer.FloatWriter(), "%a");
  writer.SendModel(Handle(StepData_Protocol)::DownCast(model->Protocol()));
  StepFilter filter(out, texts_);
  std::ostream raw(&filter);
  raw.exceptions(std::ios::badbit);
  writer.Print(raw);
  filter.drain();
}

}  // namespace splinecast::occt
