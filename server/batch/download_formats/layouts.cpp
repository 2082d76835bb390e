#include "server/batch/download_formats/layouts.hpp"

#include <array>

#include "server/batch/download_formats/readers.hpp"

namespace heapgrade {

std::span<const DownloadLayout> layouts() {
  static constexpr std::array kLayouts{DownloadLayout{"Gradescope", placing::gradescope},
                                       DownloadLayout{"Moodle", placing::moodle},
                                       DownloadLayout{"Blackboard", placing::blackboard},
                                       DownloadLayout{"Brightspace", placing::brightspace},
                                       DownloadLayout{"GitHub Classroom", placing::classroom},
                                       DownloadLayout{"Autolab", placing::autolab},
                                       DownloadLayout{"Canvas", placing::canvas},
                                       DownloadLayout{"folders", placing::folders}};
  return kLayouts;
}

}  // namespace heapgrade
