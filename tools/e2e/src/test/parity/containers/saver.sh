#!/bin/sh
# Takes a second to save its work when it is told to stop.
trap 'stopping=1' TERM
echo stop me
until [ -n "${stopping:-}" ]; do sleep 0.2; done 2>/dev/null
sleep 1
echo saved
