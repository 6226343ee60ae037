/* libjxl, loaded on demand, and the reader and writer that use it. */
#pragma once

#include "base/dynlib.h"
#include "io/image/codec.h"

#include <jxl/decode.h>
#include <jxl/encode.h>

#define JXL_FUNCTIONS(X)                  \
    X(JxlDecoderCreate)                   \
    X(JxlDecoderDestroy)                  \
    X(JxlDecoderReset)                    \
    X(JxlDecoderSetCoalescing)            \
    X(JxlDecoderSubscribeEvents)          \
    X(JxlDecoderSetKeepOrientation)       \
    X(JxlDecoderSetUnpremultiplyAlpha)    \
    X(JxlDecoderSetDecompressBoxes)       \
    X(JxlDecoderSetInput)                 \
    X(JxlDecoderCloseInput)               \
    X(JxlDecoderReleaseInput)             \
    X(JxlDecoderProcessInput)             \
    X(JxlDecoderGetBasicInfo)             \
    X(JxlDecoderGetColorAsEncodedProfile) \
    X(JxlDecoderSetPreferredColorProfile) \
    X(JxlDecoderGetICCProfileSize)        \
    X(JxlDecoderGetColorAsICCProfile)     \
    X(JxlDecoderSetImageOutBuffer)        \
    X(JxlDecoderSkipCurrentFrame)         \
    X(JxlDecoderGetBoxType)               \
    X(JxlDecoderSetBoxBuffer)             \
    X(JxlDecoderReleaseBoxBuffer)         \
    X(JxlEncoderCreate)                   \
    X(JxlEncoderDestroy)                  \
    X(JxlEncoderInitBasicInfo)            \
    X(JxlEncoderSetBasicInfo)             \
    X(JxlEncoderSetICCProfile)            \
    X(JxlColorEncodingSetToSRGB)          \
    X(JxlEncoderSetColorEncoding)         \
    X(JxlEncoderUseBoxes)                 \
    X(JxlEncoderAddBox)                   \
    X(JxlEncoderFrameSettingsCreate)      \
    X(JxlEncoderFrameSettingsSetOption)   \
    X(JxlEncoderSetFrameLossless)         \
    X(JxlEncoderSetFrameDistance)         \
    X(JxlEncoderAddImageFrame)            \
    X(JxlEncoderCloseInput)               \
    X(JxlEncoderProcessOutput)

extern struct jxl_functions {
    JXL_FUNCTIONS(DYNLIB_FIELD)
} libjxl;

/* The samples' luminance, in candela a square metre, is kept as an extra. */
struct brightness {
    float peak, least;
};

/* cICP has these numbers for primaries that JPEG XL numbers differently. */
enum { CICP_DCI_P3 = 11, CICP_DISPLAY_P3 = 12 };

ths_status jxl_load(ths_error *error);
JxlPixelFormat jxl_format_of(const ths_image *image);

ths_status jxl_read_picture(struct picture *picture, const struct reading *reading);
ths_status jxl_write_picture(const struct picture *picture, const struct writing *writing);
