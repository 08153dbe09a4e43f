// The Feather's end of the link: which frames to believe, when to let go, and what to answer. It touches no hardware.
#pragma once
#include <stdbool.h>

#include "button.h"
#include "framing.h"
#include "messages.h"

#define RELEASE_MS 400
#define LED_OFF_MS 2000
#define TICKET_LIFE_MS 1500
#define STATUS_FRAME_BYTES FRAME_BYTES(sizeof(StatusMessage))

// All zeros is a Feather that has just started.
typedef struct {
  StateMessage accepted;  // Its `hid` and `led` are what to show; silence clears them.
  bool answer_due;
  uint32_t accepted_ms;
  bool refused;
  uint8_t usb;
  uint8_t button_count;
  uint8_t button_history;
  uint16_t bad_frames;
  FrameReader reader;
} Receiver;

// True when the byte ended a frame that was accepted.
bool receiver_read(Receiver *receiver, uint8_t byte, uint32_t now_ms);
void receiver_check_silence(Receiver *receiver, uint32_t now_ms);
void receiver_note_button(Receiver *receiver, ButtonEvent event);
void receiver_note_usb(Receiver *receiver, uint8_t usb);
void receiver_answer(Receiver *receiver, uint8_t wire[STATUS_FRAME_BYTES], uint32_t now_ms);
