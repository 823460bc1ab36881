/* Runs a long call of the library on a thread, so that the interpreter can see Ctrl-C meanwhile. */

#ifndef BACKGROUND_H
#define BACKGROUND_H

#include "arguments.h"
#include <stdlib.h>

#ifdef _WIN32
#include <windows.h>
#else
#include <pthread.h>
#endif

/* The one call that may be running. Only `run` is called on the thread. */
static struct {
    double ticket;
    int32_t (*run)(void *query);
    mxArray *(*finish)(void *query, int32_t status);
    void *query, *workspace;
    blocks arrays;
    volatile uint32_t interrupt, is_done;
    /* What a solve has so far. */
    volatile double cost, progress;
    int32_t status;
    int has_thread;
#ifdef _WIN32
    HANDLE thread;
#else
    pthread_t thread;
#endif
} background;

#ifdef _WIN32
static DWORD WINAPI background_main(void *unused)
#else
static void *background_main(void *unused)
#endif
{
    (void)unused;
    background.status = background.run(background.query);
    background.is_done = 1;
    return 0;
}

/* If no thread can be had, the call runs here. */
static void start_background(void)
{
    background.interrupt = background.is_done = 0;
#ifdef _WIN32
    background.thread = CreateThread(NULL, 0, background_main, NULL, 0, NULL);
    background.has_thread = background.thread != NULL;
#else
    background.has_thread = pthread_create(&background.thread, NULL, background_main, NULL) == 0;
#endif
    if (!background.has_thread) background_main(NULL);
}

/* Interrupts the call unless it is done, and waits for it. */
static void end_background(void)
{
    background.interrupt = 1;
    if (!background.has_thread) return;
#ifdef _WIN32
    WaitForSingleObject(background.thread, INFINITE);
    CloseHandle(background.thread);
#else
    pthread_join(background.thread, NULL);
#endif
    background.has_thread = 0;
}

static void release_background(void)
{
    end_background();
    free(background.workspace);
    while (background.arrays.count > 0) mxFree(background.arrays.memory[--background.arrays.count]);
    background.workspace = NULL;
}

#endif
