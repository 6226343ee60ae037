#include "base/platform.h"
#include "base/util.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

/* Windows's free cannot release aligned memory, so an aligned block lies inside one of malloc's, after this
 * header. The heap's own record precedes any other block. That record is readable, and lacks the seal. */
struct aligned_head {
    void *whole;
    uintptr_t seal;
};

static uintptr_t seal_of(const void *block, const void *whole)
{
    return ((uintptr_t)block * 0x9e3779b97f4a7c15U) ^ (uintptr_t)whole;
}

int platform_cores(void)
{
    DWORD_PTR own, all;
    return GetProcessAffinityMask(GetCurrentProcess(), &own, &all) && own ? __builtin_popcountll(own) : 1;
}

size_t platform_memory(void)
{
    MEMORYSTATUSEX status = {.dwLength = sizeof status};
    return GlobalMemoryStatusEx(&status) ? status.ullTotalPhys : SIZE_MAX / 2;
}

size_t platform_address_room(void)
{
    return SIZE_MAX;
}

double platform_seconds(void)
{
    LARGE_INTEGER now, frequency;
    QueryPerformanceCounter(&now);
    QueryPerformanceFrequency(&frequency);
    return (double)now.QuadPart / (double)frequency.QuadPart;
}

void *platform_alloc_aligned(size_t bytes)
{
    char *whole = malloc(bytes + sizeof(struct aligned_head) + CACHE_LINE);
    if (!whole)
        return NULL;
    char *block = whole + sizeof(struct aligned_head);
    block += -(uintptr_t)block % CACHE_LINE;
    ((struct aligned_head *)(void *)block)[-1] = (struct aligned_head){whole, seal_of(block, whole)};
    return block;
}

void platform_free(void *block)
{
    volatile struct aligned_head *head =
        block && (uintptr_t)block % CACHE_LINE == 0 ? (struct aligned_head *)block - 1 : NULL;
    if (head && head->seal == seal_of(block, head->whole)) {
        block = head->whole;
        head->seal = 0;
    }
    free(block);
}

void *platform_map_scratch(size_t bytes)
{
    wchar_t folder[MAX_PATH + 1], path[MAX_PATH];
    if (!GetTempPathW(COUNT(folder), folder) || !GetTempFileNameW(folder, L"ths", 0, path))
        return NULL;
    HANDLE file = CreateFileW(path, GENERIC_READ | GENERIC_WRITE, 0, NULL, CREATE_ALWAYS,
                              FILE_FLAG_DELETE_ON_CLOSE, NULL);
    if (file == INVALID_HANDLE_VALUE)
        return NULL;
    HANDLE mapping = CreateFileMappingW(file, NULL, PAGE_READWRITE, (DWORD)(bytes >> 32), (DWORD)bytes, NULL);
    void *block = mapping ? MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, bytes) : NULL;
    CloseHandle(mapping);
    CloseHandle(file);
    return block;
}

void platform_unmap(void *block, size_t bytes)
{
    (void)bytes;
    UnmapViewOfFile(block);
}

/* Unlocking pages that are not locked takes them out of the working set. */
void platform_drop_pages(void *block, size_t bytes)
{
    VirtualUnlock(block, bytes);
}

void platform_keep_freed_memory(bool keeps)
{
    (void)keeps;
}

/* Looks beside the program or DLL that holds this code, and then along the usual path. */
void *platform_load_library(const char *file, const char **reason)
{
    static char complaint[MAX_PATH + 32];
    wchar_t path[2 * MAX_PATH] = L"";
    HMODULE own = NULL;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                       (LPCWSTR)(void *)complaint, &own);
    GetModuleFileNameW(own, path, MAX_PATH);
    wchar_t *name = wcsrchr(path, L'\\') ? wcsrchr(path, L'\\') + 1 : path;
    MultiByteToWideChar(CP_UTF8, 0, file, -1, name, MAX_PATH);
    HMODULE library = LoadLibraryExW(path, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    snprintf(complaint, sizeof complaint, "%s cannot be loaded", file);
    *reason = complaint;
    return library ? library : LoadLibraryW(name);
}

void *platform_find_function(void *library, const char *name)
{
    FARPROC function = GetProcAddress(library, name);
    void *address;
    memcpy(&address, &function, sizeof address);
    return address;
}
